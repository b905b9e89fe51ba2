//! Glob patterns over the names of sites and classes.

/// `*`, `?` and sets such as `[a-f]`. A number in brackets is a bus index, and stands for itself.
pub(crate) struct Pattern {
    text: String,
    /// Absent where the text is a plain name.
    glob: Option<glob::Pattern>,
}

impl Pattern {
    pub fn new(text: &str) -> Self {
        let mut glob = String::new();
        let mut is_wild = false;
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let set = rest.strip_prefix('[').and_then(|inner| inner.split_once(']'));
            let is_index =
                |inner: &str| inner.chars().all(|c| c.is_ascii_digit() || "*?".contains(c));
            let taken = match set {
                Some((inner, _)) if !is_index(inner) => &rest[..inner.len() + 2],
                _ => &rest[..first.len_utf8()],
            };
            match taken {
                "[" | "]" => glob += &glob::Pattern::escape(taken),
                // `**` would be about folders.
                "*" if glob.ends_with('*') => {}
                _ => {
                    is_wild |= taken.starts_with(['*', '?', '[']);
                    glob += taken;
                }
            }
            rest = &rest[taken.len()..];
        }
        Self { text: text.to_owned(), glob: glob::Pattern::new(&glob).ok().filter(|_| is_wild) }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_wild(&self) -> bool {
        self.glob.is_some()
    }

    /// Of two patterns that match, the one that spells out more of the name wins.
    pub fn specificity(&self) -> usize {
        self.text.chars().filter(|c| !"*?".contains(*c)).count()
    }

    pub fn matches(&self, name: &str) -> bool {
        self.text == name || self.glob.as_ref().is_some_and(|glob| glob.matches(name))
    }

    pub fn matches_in_any_case(&self, name: &str) -> bool {
        let options = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
        let matches = |glob: &glob::Pattern| glob.matches_with(name, options);
        self.text.eq_ignore_ascii_case(name) || self.glob.as_ref().is_some_and(matches)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_are_an_index_or_a_set() {
        for (pattern, name, matches) in [
            ("q[3]", "q[3]", true),
            ("q[3]", "q3", false),
            ("*/q[12]", "a/b/q[12]", true),
            ("q[*]", "q[12]", true),
            ("lb0[1-5]", "lb04", true),
            ("lb0[1-5]", "lb06", false),
            ("u/**", "u/a/b", true),
            ("a[", "a[", true),
        ] {
            assert_eq!(Pattern::new(pattern).matches(name), matches, "{pattern} on {name}");
        }
    }
}
