//! BLIF, with the extensions that Yosys writes.

use std::collections::HashSet;
use std::sync::Arc;

use super::Direction;
use super::modules::{
    Assign, Connection, Expression, Instance, Literal, Module, Modules, Name, Names,
};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::input::{Source, Span};

/// Statements about timing, area and layout.
const IGNORED: [&str; 8] =
    [".attr", ".blackbox", ".area", ".delay", ".wire", ".cycle", ".clock_event", ".latch_order"];
const IGNORED_PREFIXES: [&str; 5] = [".default_", ".input_", ".output_", ".wire_", ".max_"];

pub(super) fn recognises(source: &Source) -> bool {
    statements(&source.text).next().is_some_and(|words| words[0].starts_with('.'))
}

/// The words of each line that has any, with continued lines joined.
fn statements(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let mut lines = text.lines();
    std::iter::from_fn(move || {
        let mut words = Vec::new();
        for line in lines.by_ref() {
            let code = line.split('#').next().unwrap_or_default().trim_end();
            words.extend(code.trim_end_matches('\\').split_whitespace());
            if !code.ends_with('\\') && !words.is_empty() {
                break;
            }
        }
        (!words.is_empty()).then_some(words)
    })
}

struct Reader<'a> {
    source: &'a Source,
    file: u32,
    names: &'a mut Names,
    module: Module,
    ports: HashSet<Name>,
}

pub(super) fn read(source: &Arc<Source>, modules: &mut Modules) -> Result<()> {
    let file = modules.sources.add(source.clone());
    let mut statements = statements(&source.text).peekable();
    while let Some(first) = statements.peek() {
        let span = Span { file, offset: source.offset_of(first[0]) as u32 };
        let named = statements
            .next_if(|words| words[0] == ".model")
            .and_then(|words| words.get(1).copied());
        let name = modules.names.intern(named.unwrap_or(&source.file_name()));
        modules.top.get_or_insert(name);
        let module = Module::new(name, span);
        let mut reader =
            Reader { source, file, names: &mut modules.names, module, ports: HashSet::new() };
        while let Some(words) = statements.next_if(|words| words[0] != ".model") {
            match words[0] {
                ".end" => break,
                // The network of don't-cares runs to the model's end.
                ".exdc" => while statements.next_if(|words| words[0] != ".end").is_some() {},
                ".names" => {
                    let rows =
                        std::iter::from_fn(|| statements.next_if(|row| !row[0].starts_with('.')));
                    reader.cover(&words, rows)?;
                }
                _ => reader.statement(&words)?,
            }
        }
        modules.modules.push(reader.module);
    }
    Ok(())
}

impl Reader<'_> {
    fn statement(&mut self, words: &[&str]) -> Result<()> {
        let span = self.span(words[0]);
        match *words {
            [".inputs" | ".clock", ref nets @ ..] => {
                nets.iter().for_each(|net| self.port(net, Direction::Input))
            }
            [".outputs", ref nets @ ..] => {
                nets.iter().for_each(|net| self.port(net, Direction::Output))
            }
            [".latch", data, output, ref rest @ ..] => return self.latch(data, output, rest),
            [".conn" | ".barbuf", from, to] => {
                let (target, value) = (self.net(to), self.net(from));
                self.module.add_wire(target, value, span);
            }
            [".subckt" | ".gate", class, ref pairs @ ..] => {
                let connections =
                    pairs.iter().map(|pair| self.connection(pair)).collect::<Result<_>>()?;
                let of = self.names.intern(class);
                // A module's instance needs a name, where a cell can take its net's.
                let name =
                    Some(self.names.intern(&format!("{class}#{}", self.module.instances.len())));
                self.module.instances.push(Instance {
                    of,
                    name,
                    array: None,
                    parameters: Box::default(),
                    connections,
                    span,
                });
            }
            // A name that Yosys made up says less than that of the net.
            [".cname", name] if name.starts_with('$') => {}
            [".cname", name] => {
                let name = self.names.intern(name);
                self.module
                    .instances
                    .last_mut()
                    .into_iter()
                    .for_each(|last| last.name = Some(name));
            }
            [".param", name, value, ..] => {
                let literal = Literal::from_binary(value)
                    .unwrap_or_else(|| Literal::from_text(value.trim_matches('"')));
                let parameter =
                    Connection::named(self.names.intern(name), Expression::from(literal), span);
                if let Some(last) = self.module.instances.last_mut() {
                    last.parameters = last.parameters.iter().cloned().chain([parameter]).collect();
                }
            }
            [word, ..]
                if IGNORED.contains(&word)
                    || IGNORED_PREFIXES.iter().any(|p| word.starts_with(p)) => {}
            _ => {
                let error = error!(
                    "syntax error: `{}` is not a statement of a BLIF netlist",
                    words.join(" ")
                );
                return Err(self.at(error, words[0]).help("use .names, .latch, .subckt and .gate"));
            }
        }
        Ok(())
    }

    fn port(&mut self, net: &str, direction: Direction) {
        let (name, span) = (self.names.intern(net), self.span(net));
        if self.ports.insert(name) {
            self.module.add_port(name, direction, None, span);
        } else if let Some(earlier) =
            self.module.declarations.iter_mut().find(|port| port.name == name)
            && earlier.kind.direction != Some(direction)
        {
            earlier.kind.direction = Some(Direction::Inout);
        }
    }

    fn connection(&mut self, pair: &str) -> Result<Connection> {
        let (port, net) = pair.split_once('=').ok_or_else(|| {
            self.at(error!("syntax error: `{pair}` is not a connection"), pair)
                .help("write `PORT=net`")
        })?;
        Ok(Connection::named(self.names.intern(port), self.net(net), self.span(pair)))
    }

    fn latch(&mut self, data: &str, output: &str, rest: &[&str]) -> Result<()> {
        let (kind, control, initial) = match *rest {
            [] => ("re", "NIL", "0"),
            [initial] => ("re", "NIL", initial),
            [kind, control] => (kind, control, "0"),
            [kind, control, initial, ..] => (kind, control, initial),
        };
        if !["re", "fe", "ah", "al"].contains(&kind) || !["0", "1", "2", "3"].contains(&initial) {
            return Err(self
                .at(error!("the latch `{output}` has an unknown type or initial value"), output)
                .help("write `.latch INPUT OUTPUT [re|fe|ah|al CLOCK] [0|1|2|3]`"));
        }
        let span = self.span(output);
        let clock = if control == "NIL" { Expression::ImpliedClock } else { self.net(control) };
        let pins = [("C", clock), ("D", self.net(data)), ("Q", self.net(output))];
        let parameters = [
            ("TYPE", Literal::from_text(kind).into()),
            ("INIT", Expression::integer((initial == "1").into())),
        ];
        let mut named =
            |(port, value)| Connection::named(self.names.intern(port), Some(value), span);
        let (connections, parameters) =
            (pins.map(&mut named).into(), parameters.map(&mut named).into());
        let (of, name) = (self.names.intern(".latch"), Some(self.names.intern(output)));
        self.module.instances.push(Instance {
            of,
            name,
            array: None,
            parameters,
            connections,
            span,
        });
        Ok(())
    }

    fn cover<'t>(
        &mut self,
        words: &[&str],
        rows: impl Iterator<Item = Vec<&'t str>>,
    ) -> Result<()> {
        let mut inputs: Vec<_> = words[1..].iter().map(|net| self.net(net)).collect();
        let target = inputs.pop().ok_or_else(|| {
            self.at(error!("`.names` names no net"), words[0])
                .help("list its inputs, then its output")
        })?;
        let (mut terms, mut listed) = (Vec::new(), None);
        for row in rows {
            let (pattern, value) = (row[..row.len() - 1].concat(), row[row.len() - 1]);
            let fits = pattern.len() == inputs.len() && pattern.chars().all(|c| "01-".contains(c));
            if !fits || !["0", "1"].contains(&value) || *listed.get_or_insert(value) != value {
                let error =
                    error!("this row does not fit the `.names` of `{}`", words[words.len() - 1]);
                let help = "give a 0, 1 or - for each input, then the same 0 or 1 in every row";
                return Err(self.at(error, row[0]).help(help));
            }
            let factors = pattern.chars().zip(&inputs).filter(|(level, _)| *level != '-');
            terms.push(chain(
                "&",
                factors.map(|(level, net)| inverted_if(level == '0', net.clone())).collect(),
            ));
        }
        let value = inverted_if(listed == Some("0"), chain("|", terms));
        self.module.assigns.push(Assign {
            class: ".names",
            target,
            value,
            span: self.span(words[0]),
        });
        Ok(())
    }

    fn net(&mut self, name: &str) -> Expression {
        Expression::Name(self.names.intern(name))
    }

    fn span(&self, part: &str) -> Span {
        Span { file: self.file, offset: self.source.offset_of(part) as u32 }
    }

    fn at(&self, diagnostic: Diagnostic, part: &str) -> Diagnostic {
        diagnostic.at(self.source.locate(self.source.offset_of(part)))
    }
}

fn chain(operator: &'static str, operands: Vec<Expression>) -> Expression {
    match operands.len() {
        0 => Expression::integer((operator == "&").into()),
        _ => Expression::Chain(Box::new((operator, operands))),
    }
}

fn inverted_if(invert: bool, operand: Expression) -> Expression {
    if invert { Expression::Unary("~", Box::new(operand)) } else { operand }
}
