//! Memory for shaded vertices, which stay in place until their shapes are drawn.

/// The words of a page, unless one block needs more.
const PAGE_WORDS: usize = 1 << 16;

/// Hands out blocks of words, and takes them all back at once.
#[derive(Default)]
pub(crate) struct Arena {
    pages: Vec<Box<[u32]>>,
    /// The index of the page that holds the latest block.
    page: usize,
    /// The latest block's place in that page.
    latest: std::ops::Range<usize>,
    /// The words of the pages before it.
    filled: usize,
}

impl Arena {
    /// A new block with any contents, or `None` if memory is short.
    pub fn allocate(&mut self, words: usize) -> Option<&mut [u32]> {
        let mut start = self.latest.end.next_multiple_of(16);
        self.latest = start..start;
        while let Some(page) = self.pages.get(self.page).filter(|page| start + words > page.len()) {
            self.filled += page.len();
            (self.page, self.latest, start) = (self.page + 1, 0..0, 0);
        }
        if self.page == self.pages.len() {
            self.pages.push(bytemuck::try_zeroed_slice_box(words.max(PAGE_WORDS)).ok()?);
        }
        self.latest = start..start + words;
        Some(&mut self.pages[self.page][self.latest.clone()])
    }

    /// The block that was allocated last.
    pub fn latest(&self) -> &[u32] {
        self.pages.get(self.page).and_then(|page| page.get(self.latest.clone())).unwrap_or_default()
    }

    /// Takes back all but the first `words` of the latest block.
    pub fn shorten_latest(&mut self, words: usize) {
        self.latest.end = self.latest.end.min(self.latest.start + words);
    }

    /// The bytes in use.
    pub fn size(&self) -> usize {
        (self.filled + self.latest.end) * size_of::<u32>()
    }

    /// Takes back all blocks.
    pub fn clear(&mut self) {
        self.pages.retain(|page| page.len() <= 16 * PAGE_WORDS);
        (self.page, self.latest, self.filled) = (0, 0..0, 0);
    }
}
