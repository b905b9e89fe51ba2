//! Where RTL leaves it to synthesis what the hardware does in states that only an upset reaches.

use super::lexer::{self, Lexeme};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::design::netlist) enum Hazard {
    /// A constant with an `x` in it, other than in a pattern.
    X,
    /// `parallel_case` or `full_case`, or a `unique` or `priority` that means the same.
    CasePragma,
}

pub(in crate::design::netlist) struct Finding<'a> {
    pub hazard: Hazard,
    pub module: &'a str,
    pub path: &'a str,
    pub line: usize,
}

enum Item<'a> {
    Code(Lexeme<'a>),
    Pragma,
}

/// `text` is as Yosys's preprocessor leaves it, with `file_push` and `file_pop` around each file.
pub(in crate::design::netlist) fn hazards(text: &str) -> Vec<Finding<'_>> {
    let items = items(text);
    let code = |index: usize| match items.get(index) {
        Some((Item::Code(lexeme), ..)) => *lexeme,
        _ => Lexeme::Mark(""),
    };
    // For each `case` that is open, whether it is a `casex`.
    let (mut findings, mut module, mut cases, mut is_assigned) =
        (Vec::new(), "", Vec::new(), false);
    for (index, &(ref item, path, line)) in items.iter().enumerate() {
        let is_compared = || {
            [index.saturating_sub(1), index + 1]
                .iter()
                .any(|&own| matches!(code(own), Lexeme::Mark("===" | "!==")))
        };
        let is_value = || (is_assigned || cases.last() != Some(&true)) && !is_compared();
        let hazard = match item {
            Item::Pragma => Some(Hazard::CasePragma),
            Item::Code(Lexeme::Number(digits)) if digits.contains(['x', 'X']) && is_value() => {
                Some(Hazard::X)
            }
            Item::Code(Lexeme::Word(word @ ("unique" | "unique0" | "priority"))) => {
                frees_synthesis(word, (index + 1..items.len()).map(code))
                    .then_some(Hazard::CasePragma)
            }
            _ => None,
        };
        findings.extend(hazard.map(|hazard| Finding { hazard, module, path, line }));
        match (code(index), code(index + 1)) {
            (Lexeme::Word("module"), Lexeme::Word(name) | Lexeme::Escaped(name)) => module = name,
            (Lexeme::Word("endmodule"), _) => module = "",
            (Lexeme::Word(word @ ("case" | "casez" | "casex")), _) => cases.push(word == "casex"),
            (Lexeme::Word("endcase"), _) => _ = cases.pop(),
            (Lexeme::Mark(mark @ ("=" | "<=" | ";")), _) => is_assigned = mark != ";",
            _ => {}
        }
    }
    findings
}

/// Whether `keyword` lets synthesis assume anything of the statement `after` it. A plain `case`
/// with a `default` leaves nothing open.
fn frees_synthesis<'a>(keyword: &str, mut after: impl Iterator<Item = Lexeme<'a>>) -> bool {
    let may_overlap = match [after.next(), after.next(), after.next()] {
        [Some(Lexeme::Word("case")), _, selector] => matches!(selector, Some(Lexeme::Number(_))),
        [Some(Lexeme::Word("casez" | "casex")), ..] => true,
        [first, ..] => return first == Some(Lexeme::Word("if")) && keyword != "priority",
    };
    let mut depth = 0;
    let end = after.find(|lexeme| {
        match lexeme {
            Lexeme::Word("case" | "casez" | "casex") => depth += 1,
            Lexeme::Word("endcase") if depth > 0 => depth -= 1,
            _ => return depth == 0 && matches!(lexeme, Lexeme::Word("default" | "endcase")),
        }
        false
    });
    may_overlap && keyword != "priority"
        || end != Some(Lexeme::Word("default")) && keyword != "unique0"
}

/// What synthesis reads, each with its file and line.
fn items(mut text: &str) -> Vec<(Item<'_>, &str, usize)> {
    let (mut items, mut outer_files, mut is_translated) = (Vec::new(), Vec::new(), true);
    let (mut path, mut line) = ("", 1usize);
    while let Some(first) = text.chars().next() {
        let (rest, item) = if let Some((rest, remark)) = lexer::remark(text) {
            let words = directive_words(remark);
            is_translated = words.contains(&"translate_on")
                || is_translated && !words.contains(&"translate_off");
            (
                rest,
                (words.contains(&"parallel_case") || words.contains(&"full_case"))
                    .then_some(Item::Pragma),
            )
        } else if let Some((name, rest)) =
            text.strip_prefix("`file_push \"").and_then(|rest| rest.split_once('"'))
        {
            outer_files.push((std::mem::replace(&mut path, name), std::mem::take(&mut line)));
            (rest, None)
        } else if let Some(rest) = text.strip_prefix("`file_pop\n") {
            (path, line) = outer_files.pop().unwrap_or_default();
            text = rest;
            continue;
        } else if let Some(rest) = text.strip_prefix("'x").or(text.strip_prefix("'X")) {
            (rest, Some(Item::Code(Lexeme::Number("'x"))))
        } else {
            let lexeme = if first.is_whitespace() { None } else { lexer::lexeme(text) };
            lexeme.map_or((&text[first.len_utf8()..], None), |(rest, own)| {
                (rest, Some(Item::Code(own)))
            })
        };
        items.extend(item.filter(|_| is_translated).map(|item| (item, path, line)));
        line += text[..text.len() - rest.len()].matches('\n').count();
        text = rest;
    }
    items
}

/// The words of an attribute, or of a comment that is addressed to synthesis.
fn directive_words(remark: &str) -> Vec<&str> {
    let words = remark.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let is_directive =
        remark.starts_with("(*") || matches!(words.first(), Some(&("synopsys" | "synthesis")));
    if is_directive { words } else { Vec::new() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_frees_synthesis_is_a_hazard() {
        use Hazard::{CasePragma, X};
        for (code, expected) in [
            ("y = 2'bx1;", Some(X)),
            ("y = 'x;", Some(X)),
            ("casex (a) 2'b1x: y = 0; endcase", None),
            ("casex (a) 2'b1x: y = 0; default: y <= 1'bx; endcase", Some(X)),
            ("if (a === 1'bx) y = 0;", None),
            ("/* synthesis translate_off */ y = 1'bx; /* synthesis translate_on */", None),
            ("case (a) /* synopsys full_case */ 0: y = 0; endcase", Some(CasePragma)),
            ("(* parallel_case *) case (a) 0: y = 0; endcase", Some(CasePragma)),
            ("/* no (* parallel_case *) for synthesis */", None),
            ("unique case (a) 0: y = 0; default: y = 1; endcase", None),
            ("unique case (a) 0: case (b) default: y = 0; endcase endcase", Some(CasePragma)),
            ("unique case (1'b1) a: y = 0; default: y = 1; endcase", Some(CasePragma)),
            ("priority casez (a) 2'b1?: y = 0; default: y = 1; endcase", None),
            ("assign y = priority;", None),
        ] {
            let text = format!(
                "`file_push \"a.v\"\nmodule m;\n`file_push \"b.vh\"\n\n\n`file_pop\n\n{code}"
            );
            let found = hazards(&text);
            let found: Vec<_> =
                found.iter().map(|own| (own.hazard, own.module, own.path, own.line)).collect();
            assert_eq!(found, Vec::from_iter(expected.map(|own| (own, "m", "a.v", 3))), "{code}");
        }
    }
}
