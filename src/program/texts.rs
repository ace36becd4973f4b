//! Many short strings in one allocation.

/// A string inside [`Texts`]. The default is the empty string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Text {
    start: usize,
    len: u32,
}

impl Text {
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// The first `len` bytes.
    pub fn head(self, len: usize) -> Text {
        Text { start: self.start, len: len as u32 }
    }

    /// The last `len` bytes.
    pub fn tail(self, len: usize) -> Text {
        Text { start: self.start + self.len as usize - len, len: len as u32 }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Texts(String);

impl Texts {
    pub fn add(&mut self, text: &str) -> Text {
        let start = self.0.len();
        self.0.push_str(text);
        Text { start, len: u32::try_from(text.len()).expect("a name is shorter than 4 GiB") }
    }
}

impl std::ops::Index<Text> for Texts {
    type Output = str;

    fn index(&self, text: Text) -> &str {
        &self.0[text.start..text.start + text.len as usize]
    }
}
