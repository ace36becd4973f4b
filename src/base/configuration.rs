//! Declares the type that holds an engine's tuned numbers, so that each number stands beside its meaning.

/// Declares a struct whose fields are written as `name: Type = default`. The defaults make up its constant
/// `DEFAULT` and its `Default`, so a test can write `Config { rounds: 1, ..Config::DEFAULT }`.
macro_rules! configuration {
    ($(#[$about:meta])* $visibility:vis struct $name:ident {
        $($(#[$meaning:meta])* $field:ident: $type:ty = $default:expr,)*
    }) => {
        $(#[$about])*
        #[derive(Clone, Debug)]
        $visibility struct $name {
            $($(#[$meaning])* pub $field: $type,)*
        }

        impl $name {
            pub const DEFAULT: Self = Self { $($field: $default,)* };
        }

        impl Default for $name {
            fn default() -> Self {
                Self::DEFAULT
            }
        }
    };
}

pub(crate) use configuration;
