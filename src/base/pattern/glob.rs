//! One pattern.

/// `*`, `?` and sets such as `[a-f]`. A number in brackets is a bus index, and stands for itself.
pub(crate) struct Pattern {
    text: String,
    /// Absent where the text is a plain name.
    glob: Option<glob::Pattern>,
}

/// How many bits of a memory, or of a word, a pattern matches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reach {
    None,
    /// Some match, or each bit's name must be tried to tell.
    Some,
    All,
}

/// The parts of `text`: single letters, and sets with their brackets.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_index = |inner: &str| inner.chars().all(|c| c.is_ascii_digit() || "*?".contains(c));
        let length = match text.strip_prefix('[').and_then(|inner| inner.split_once(']')) {
            Some((inner, _)) if !is_index(inner) => inner.len() + 2,
            _ => text.chars().next()?.len_utf8(),
        };
        let token;
        (token, text) = text.split_at(length);
        Some(token)
    })
}

fn is_wild(token: &str) -> bool {
    token.starts_with(['*', '?', '[']) && token != "["
}

impl Pattern {
    pub fn new(text: &str) -> Self {
        if !tokens(text).any(is_wild) {
            return Self { text: text.to_owned(), glob: None };
        }
        let mut glob = String::new();
        for token in tokens(text) {
            match token {
                "[" | "]" => glob += &glob::Pattern::escape(token),
                // The `glob` crate takes `**` for any number of folders.
                "*" if glob.ends_with('*') => {}
                _ => glob += token,
            }
        }
        Self { text: text.to_owned(), glob: glob::Pattern::new(&glob).ok() }
    }

    /// The runs of plain text between its wildcards. A name that matches has each of them.
    pub fn plain_pieces(&self) -> impl Iterator<Item = &str> {
        let mut rest = self.text.as_str();
        let pieces = std::iter::from_fn(move || {
            let length = tokens(rest).take_while(|token| !is_wild(token)).map(str::len).sum();
            let (piece, after) = rest.split_at(length);
            let wildcard = tokens(after).next().unwrap_or_default();
            // The `]` of `[!]` is a member of that set, whose end is further on.
            let next = if wildcard == "[!]" { "" } else { &after[wildcard.len()..] };
            (!std::mem::replace(&mut rest, next).is_empty()).then_some(piece)
        });
        pieces.filter(|piece| !piece.is_empty())
    }

    /// Its reach among the bits whose names begin with `start`: that is as in `ram[`, or for one
    /// word, as in `ram[7][`.
    pub fn reach(&self, start: &str, is_one_word: bool) -> Reach {
        let matches_all = |(ending, filling): &(&str, &str)| {
            self.is_wild()
                && self.text.ends_with(ending)
                && (!is_one_word || !filling.contains('['))
                && self.matches(&format!("{start}{filling}"))
        };
        if [("*", ""), ("*]", "]"), ("*][*]", "][]")].iter().any(matches_all) {
            return Reach::All;
        } else if !self.is_wild() {
            return if self.text.starts_with(start) { Reach::Some } else { Reach::None };
        } else if self.text.contains("[!]") {
            return Reach::Some;
        }
        // For each token, whether those before it can match `start`. A set is taken to match all.
        let tokens: Vec<_> = tokens(&self.text).collect();
        let mut is_reached = vec![false; tokens.len() + 1];
        let pass_stars = |is_reached: &mut [bool]| {
            (0..tokens.len()).for_each(|n| is_reached[n + 1] |= is_reached[n] && tokens[n] == "*");
        };
        is_reached[0] = true;
        pass_stars(&mut is_reached);
        for letter in start.chars() {
            is_reached[tokens.len()] = false;
            for (place, &token) in tokens.iter().enumerate().rev() {
                let takes_it = is_wild(token) || token.starts_with(letter);
                is_reached[place + 1] |= is_reached[place] && takes_it;
                is_reached[place] &= token == "*";
            }
            pass_stars(&mut is_reached);
        }
        let ahead = if is_one_word { "0123456789-]" } else { "0123456789-][" };
        let tail = tokens.iter().rev().take_while(|token| is_wild(token) || ahead.contains(*token));
        let can_end = tokens.last().is_some_and(|&last| is_wild(last) || last == "]");
        match is_reached[tokens.len() - tail.count()..tokens.len()].contains(&true) && can_end {
            true => Reach::Some,
            false => Reach::None,
        }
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
