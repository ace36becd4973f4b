//! Many short strings in one allocation.

/// A string inside [`Texts`]. The default is the empty string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Text {
    start: u32,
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
        Text { start: self.start + self.len - len as u32, len: len as u32 }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Texts(String);

impl Texts {
    pub fn add(&mut self, text: &str) -> Text {
        let start = self.0.len() as u32;
        self.0.push_str(text);
        assert!(u32::try_from(self.0.len()).is_ok(), "all names together are shorter than 4 GiB");
        Text { start, len: text.len() as u32 }
    }
}

impl std::ops::Index<Text> for Texts {
    type Output = str;

    fn index(&self, text: Text) -> &str {
        &self.0[text.start as usize..(text.start + text.len) as usize]
    }
}
