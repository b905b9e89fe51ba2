//! Verilog modules and their items.

use super::expression_parser::{bounds, expression, target};
use super::preprocessor::Token;
use super::tokens::Tokens;
use crate::base::diagnostic::Result;
use crate::design::netlist::Direction;
use crate::design::netlist::modules::{
    Assign, Connection, Declaration, Expression, Instance, Module, NetKind, Parameter,
    ParameterKind, Register,
};

const NET_TYPES: [&str; 8] = ["wire", "tri", "tri0", "tri1", "uwire", "reg", "logic", "trireg"];

fn is_behavioural(word: &str) -> bool {
    matches!(
        word,
        "always"
            | "always_comb"
            | "always_ff"
            | "always_latch"
            | "function"
            | "task"
            | "generate"
            | "genvar"
            | "for"
            | "if"
            | "case"
            | "integer"
            | "real"
            | "time"
            | "event"
            | "typedef"
            | "wand"
            | "wor"
            | "triand"
            | "trior"
    )
}

pub(super) fn modules(tokens: &mut Tokens) -> Result<Vec<Module>> {
    let mut modules = Vec::new();
    tokens.advance()?;
    while tokens.next != Token::End {
        if tokens.accept("module")? || tokens.accept("macromodule")? {
            modules.push(module(tokens)?);
        } else if tokens.accept("primitive")? {
            let span = tokens.span;
            let mut primitive = Module::new(tokens.name("the primitive's name")?, span);
            primitive.behavioural = Some((span, "a truth table".to_owned()));
            tokens.skip_past("endprimitive")?;
            modules.push(primitive);
        } else if !tokens.accept(";")? {
            let help = "sabot reads Verilog, SystemVerilog, EDIF, BLIF, Yosys JSON and .bench";
            return Err(tokens.unexpected("`module`").help(help));
        }
    }
    Ok(modules)
}

fn module(tokens: &mut Tokens) -> Result<Module> {
    let span = tokens.span;
    let mut module = Module::new(tokens.name("the module's name")?, span);
    if tokens.accept("#")? {
        tokens.expect("(")?;
        if !tokens.accept(")")? {
            parameters(tokens, &mut module, ")")?;
        }
    }
    if tokens.accept("(")? && !tokens.accept(")")? {
        ports(tokens, &mut module)?;
    }
    tokens.expect(";")?;
    while !tokens.accept("endmodule")? {
        if let Err(error) = item(tokens, &mut module) {
            // Syntax that we do not know is no mistake in a module that is not a netlist.
            if module.behavioural.is_none() || tokens.is_past_limit() {
                return Err(error);
            }
        }
        if module.behavioural.is_some() {
            while tokens.peek() != "endmodule" && tokens.next != Token::End {
                if let Token::Word(name) | Token::Escaped(name) = tokens.next {
                    module.mentions.push(name);
                }
                tokens.advance()?;
            }
            tokens.expect("endmodule")?;
            break;
        }
    }
    Ok(module)
}

fn ports(tokens: &mut Tokens, module: &mut Module) -> Result<()> {
    let mut declared: Option<NetKind> = None;
    let ports = tokens.list(")", |tokens| {
        if direction(tokens.peek()).is_some() {
            declared = Some(net_kind(tokens)?);
        }
        let mut port = match &declared {
            Some(kind) => {
                let span = tokens.span;
                let name = declaration(tokens, module, kind)?;
                Connection { port: None, value: Some(name), span }
            }
            None => connection(tokens)?,
        };
        if let (None, Some(Expression::Name(name) | Expression::Select(name, _))) =
            (port.port, &port.value)
        {
            port.port = Some(*name);
        }
        Ok(port)
    })?;
    module.ports = ports;
    Ok(())
}

fn item(tokens: &mut Tokens, module: &mut Module) -> Result<()> {
    let span = tokens.span;
    match tokens.peek() {
        ";" => tokens.advance(),
        "specify" => tokens.skip_past("endspecify"),
        "specparam" => tokens.skip_past(";"),
        "parameter" | "localparam" => parameters(tokens, module, ";"),
        "assign" => assigns(tokens, module),
        "defparam" => defparams(tokens, module),
        "always" if module.register.is_none() => {
            module.register = register(tokens)?;
            if module.register.is_none() {
                module.behavioural = Some((span, "`always`".to_owned()));
            }
            Ok(())
        }
        "initial" => {
            if !skip_system_tasks(tokens)? {
                module.behavioural = Some((span, "`initial`".to_owned()));
            }
            Ok(())
        }
        word if is_behavioural(word) => {
            module.behavioural = Some((span, format!("`{word}`")));
            Ok(())
        }
        word if direction(word).is_some()
            || supply(word).is_some()
            || NET_TYPES.contains(&word) =>
        {
            let (initial_value, kind) = (tokens.initial_value()?, net_kind(tokens)?);
            let nets = tokens.list(";", |tokens| declaration(tokens, module, &kind))?;
            module.initial_values.extend(nets.into_iter().zip(initial_value));
            Ok(())
        }
        _ => instances(tokens, module),
    }
}

fn direction(word: &str) -> Option<Direction> {
    match word {
        "input" => Some(Direction::Input),
        "output" => Some(Direction::Output),
        "inout" => Some(Direction::Inout),
        _ => None,
    }
}

fn supply(word: &str) -> Option<bool> {
    matches!(word, "supply0" | "supply1").then_some(word == "supply1")
}

fn net_kind(tokens: &mut Tokens) -> Result<NetKind> {
    let mut kind = NetKind::default();
    loop {
        match tokens.peek() {
            word if direction(word).is_some() => kind.direction = direction(word),
            word if supply(word).is_some() => kind.supply = supply(word),
            "signed" => kind.signed = true,
            pull @ ("tri0" | "tri1") => kind.pull = Some(pull == "tri1"),
            "trireg" => kind.is_trireg = true,
            "reg" => kind.is_variable = true,
            "scalared" | "vectored" => {}
            word if NET_TYPES.contains(&word) => {}
            _ => break,
        }
        tokens.advance()?;
    }
    skip_strength(tokens)?;
    kind.bounds = bounds(tokens)?;
    skip_delay(tokens)?;
    Ok(kind)
}

/// One declared name, with its value if it has one.
fn declaration(tokens: &mut Tokens, module: &mut Module, kind: &NetKind) -> Result<Expression> {
    let span = tokens.span;
    let name = tokens.name("a net's name")?;
    module.declarations.push(Declaration { name, kind: kind.clone(), span });
    if tokens.peek() == "[" {
        module.behavioural = Some((span, "an array".to_owned()));
    } else if tokens.accept("=")? {
        if kind.is_variable {
            module.behavioural = Some((span, "a `reg` with an initial value".to_owned()));
        }
        let value = expression(tokens)?;
        module.assigns.push(Assign {
            class: "assign",
            target: Expression::Name(name),
            value,
            span,
        });
    }
    Ok(Expression::Name(name))
}

fn parameters(tokens: &mut Tokens, module: &mut Module, closing: &str) -> Result<()> {
    let mut kind = ParameterKind::default();
    let parameters = tokens.list(closing, |tokens| {
        if matches!(tokens.peek(), "parameter" | "localparam") {
            kind = parameter_kind(tokens)?;
        }
        let span = tokens.span;
        let name = tokens.name("a parameter's name")?;
        tokens.expect("=")?;
        let value = expression(tokens)?;
        Ok(Parameter { name, kind: kind.clone(), value, span })
    })?;
    module.parameters.extend(parameters);
    Ok(())
}

fn parameter_kind(tokens: &mut Tokens) -> Result<ParameterKind> {
    let mut kind = ParameterKind { local: tokens.peek() == "localparam", ..Default::default() };
    loop {
        tokens.advance()?;
        match tokens.peek() {
            "integer" | "int" => {
                (kind.signed, kind.bounds) =
                    (true, Some(Box::new([31, 0].map(Expression::integer))));
            }
            sign @ ("signed" | "unsigned") => kind.signed = sign == "signed",
            "real" | "realtime" => kind.is_real = true,
            "string" => {}
            _ => break,
        }
    }
    kind.bounds = bounds(tokens)?.or(kind.bounds);
    Ok(kind)
}

fn assigns(tokens: &mut Tokens, module: &mut Module) -> Result<()> {
    tokens.advance()?;
    skip_strength(tokens)?;
    skip_delay(tokens)?;
    module.assigns.extend(tokens.list(";", |tokens| {
        let span = tokens.span;
        let target = target(tokens)?;
        tokens.expect("=")?;
        Ok(Assign { class: "assign", target, value: expression(tokens)?, span })
    })?);
    Ok(())
}

fn defparams(tokens: &mut Tokens, module: &mut Module) -> Result<()> {
    tokens.advance()?;
    module.defparams.extend(tokens.list(";", |tokens| {
        let mut path = vec![tokens.name("an instance's name")?];
        while tokens.accept(".")? {
            path.push(tokens.name("a parameter's name")?);
        }
        tokens.expect("=")?;
        Ok((path, expression(tokens)?))
    })?);
    Ok(())
}

/// Reads `always @(posedge clock) output <= data;`, and gives up on any other block.
fn register(tokens: &mut Tokens) -> Result<Option<Register>> {
    let span = tokens.span;
    if !(tokens.accept("always")? && tokens.accept("@")? && tokens.accept("(")?) {
        return Ok(None);
    }
    let rising = tokens.accept("posedge")?;
    if (rising || tokens.accept("negedge")?)
        && let Some(clock) = tokens.accept_name()?
        && tokens.accept(")")?
        && let block = tokens.accept("begin")?
        && let Some(output) = tokens.accept_name()?
        && (tokens.accept("<=")? || tokens.accept("=")?)
        && let () = skip_delay(tokens)?
        && let Some(data) = tokens.accept_name()?
        && tokens.accept(";")?
        && (!block || tokens.accept("end")?)
    {
        return Ok(Some(Register { clock, rising, data, output, span }));
    }
    Ok(None)
}

/// Passes over an `initial` block that only calls the likes of `$sdf_annotate`, and gives up on any other.
fn skip_system_tasks(tokens: &mut Tokens) -> Result<bool> {
    tokens.expect("initial")?;
    let is_block = tokens.accept("begin")?;
    while matches!(tokens.peek(), "$sdf_annotate" | "$display" | "$dumpfile" | "$dumpvars") {
        tokens.skip_past(";")?;
        if !is_block {
            return Ok(true);
        }
    }
    Ok(is_block && tokens.accept("end")?)
}

fn instances(tokens: &mut Tokens, module: &mut Module) -> Result<()> {
    let mut first_span = Some(tokens.span);
    let of = tokens.name("a declaration, an instance or `endmodule`")?;
    let mut parameters = Box::default();
    if tokens.accept("#")? {
        match tokens.accept("(")? {
            true => parameters = connections(tokens)?,
            false => tokens.advance()?,
        }
    }
    module.instances.extend(tokens.list(";", |tokens| {
        loop {
            let start = tokens.span;
            let name = tokens.accept_name()?;
            let array = bounds(tokens)?;
            tokens.expect("(")?;
            // What looked like an unnamed gate's connections may be the strengths before its delay.
            if name.is_none() && is_strength(tokens.peek()) {
                tokens.skip_past(")")?;
                skip_delay(tokens)?;
                continue;
            }
            let (parameters, connections) = (parameters.clone(), connections(tokens)?);
            let span = first_span.take().unwrap_or(start);
            return Ok(Instance { of, name, array, parameters, connections, span });
        }
    })?);
    Ok(())
}

/// What follows a `(`.
fn connections(tokens: &mut Tokens) -> Result<Box<[Connection]>> {
    if tokens.accept(")")? {
        return Ok(Box::default());
    }
    Ok(tokens.list(")", connection)?.into())
}

fn connection(tokens: &mut Tokens) -> Result<Connection> {
    let span = tokens.span;
    let value = |tokens: &mut Tokens| match tokens.peek() {
        "," | ")" => Ok(None),
        _ => expression(tokens).map(Some),
    };
    if !tokens.accept(".")? {
        let value = value(tokens)?;
        // A gate's delay may be `min:typical:max`.
        while tokens.accept(":")? {
            expression(tokens)?;
        }
        return Ok(Connection { port: None, value, span });
    }
    let port = Some(tokens.name("a port's name")?);
    tokens.expect("(")?;
    let value = value(tokens)?;
    tokens.expect(")")?;
    Ok(Connection { port, value, span })
}

fn is_strength(word: &str) -> bool {
    word.strip_suffix(['0', '1'])
        .is_some_and(|stem| ["supply", "strong", "pull", "weak", "highz"].contains(&stem))
}

fn skip_strength(tokens: &mut Tokens) -> Result<()> {
    if tokens.accept("(")? { tokens.skip_past(")") } else { Ok(()) }
}

fn skip_delay(tokens: &mut Tokens) -> Result<()> {
    if !tokens.accept("#")? {
        return Ok(());
    }
    if tokens.accept("(")? { connections(tokens).map(drop) } else { tokens.advance() }
}
