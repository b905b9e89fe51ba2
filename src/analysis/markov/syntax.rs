//! The statements of a model, in the notation of NASA's SURE program.

use super::expression::{DEEPEST, Expression, Level};
use super::tokens::Tokens;
use crate::base::diagnostic::{Result, error};
use crate::base::input::Source;

pub(super) struct Statement {
    pub offset: usize,
    pub action: Action,
}

pub(super) enum Action {
    Define(String, Expression),
    Sweep(Sweep),
    If {
        condition: Expression,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    Show(Vec<String>),
    /// A rate alone, or a mean, a deviation and perhaps a probability.
    Transition {
        from: u32,
        to: u32,
        values: Vec<Expression>,
    },
    /// A command for SURE's own prompt.
    Nothing,
}

pub(super) struct Sweep {
    pub name: String,
    pub is_geometric: bool,
    /// The first value, the last, and perhaps the step.
    pub values: Vec<Expression>,
}

const END: &str = "end each statement with `;`";
const FORMS: &str =
    "write `NAME = VALUE;`, `1,2 = RATE;` or `1,2 = <MEAN, DEVIATION, PROBABILITY>;`";

pub(super) fn parse(source: &Source) -> Result<Vec<Statement>> {
    let (mut tokens, mut statements) = (Tokens::new(source)?, Vec::new());
    while !tokens.peek().text.is_empty() {
        if !tokens.takes(";") {
            statements.push(statement(&mut tokens, 0)?);
            tokens.expect(";", END)?;
        }
    }
    Ok(statements)
}

fn statement(tokens: &mut Tokens, depth: usize) -> Result<Statement> {
    let offset = tokens.peek().offset;
    let action = if depth > DEEPEST {
        return Err(tokens
            .here(error!("this is nested too deeply"))
            .help("join conditions with AND"));
    } else if tokens.peek().is_number() {
        transition(tokens)?
    } else if tokens.takes("IF") {
        let condition = Expression::parse(tokens, Level::Or)?;
        tokens.expect("THEN", "write `IF CONDITION THEN STATEMENT;`")?;
        let then = Box::new(statement(tokens, depth + 1)?);
        if tokens.second_is("ELSE") {
            tokens.takes(";");
        }
        let otherwise = tokens.takes("ELSE").then(|| statement(tokens, depth + 1)).transpose()?;
        Action::If { condition, then, otherwise: otherwise.map(Box::new) }
    } else if tokens.takes("SHOW") {
        let mut names = vec![name(tokens)?];
        while tokens.takes(",") {
            names.push(name(tokens)?);
        }
        Action::Show(names)
    } else if tokens.second_is(";") && (tokens.takes("RUN") || tokens.takes("EXIT")) {
        Action::Nothing
    } else {
        definition(tokens, depth > 0)?
    };
    Ok(Statement { offset, action })
}

fn name(tokens: &mut Tokens) -> Result<String> {
    if tokens.peek().is_name() {
        Ok(tokens.take())
    } else {
        Err(tokens.unexpected("a name").help(FORMS))
    }
}

fn definition(tokens: &mut Tokens, is_conditional: bool) -> Result<Action> {
    let name = name(tokens)?;
    let joined = format!("a name is one word: did you mean `{name}_{}`?", tokens.peek().text);
    tokens.expect("=", if tokens.peek().is_name() { &joined } else { FORMS })?;
    let first = Expression::parse(tokens, Level::Sum)?;
    if tokens.peek().text != "TO" {
        return Ok(Action::Define(name, first));
    }
    if is_conditional {
        return Err(tokens.here(error!("a sweep cannot be under an `IF`")).help("move it out"));
    }
    tokens.take();
    let is_geometric = !tokens.takes("+") && tokens.takes("*");
    let mut values = vec![first, Expression::parse(tokens, Level::Sum)?];
    if tokens.takes("BY") {
        values.push(Expression::parse(tokens, Level::Sum)?);
    }
    Ok(Action::Sweep(Sweep { name, is_geometric, values }))
}

fn transition(tokens: &mut Tokens) -> Result<Action> {
    let state = |tokens: &mut Tokens, then: &str| {
        let number = tokens.peek().text.parse();
        let number = number.map_err(|_| tokens.unexpected("a state's number").help(FORMS))?;
        tokens.take();
        tokens.expect(then, FORMS).map(|()| number)
    };
    let (from, to) = (state(tokens, ",")?, state(tokens, "=")?);
    let is_general = tokens.takes("<");
    // Every exponential transition is solved exactly, so a fast one needs nothing of its own.
    let is_marked = !is_general && !["*", "/", ";"].iter().any(|after| tokens.second_is(after));
    _ = is_marked && tokens.takes("FAST");
    let mut values = vec![Expression::parse(tokens, Level::Sum)?];
    if is_general {
        tokens.expect(",", FORMS)?;
        values.push(Expression::parse(tokens, Level::Sum)?);
        if tokens.takes(",") {
            values.push(Expression::parse(tokens, Level::Sum)?);
        }
        tokens.expect(">", FORMS)?;
    }
    Ok(Action::Transition { from, to, values })
}

impl Statement {
    /// It, and the statements under it.
    pub fn actions(&self) -> Vec<&Action> {
        let mut actions = vec![&self.action];
        if let Action::If { then, otherwise, .. } = &self.action {
            actions.extend([then].into_iter().chain(otherwise).flat_map(|inner| inner.actions()));
        }
        actions
    }
}

impl Action {
    pub fn defines(&self, wanted: &str) -> bool {
        matches!(self, Self::Define(name, _) | Self::Sweep(Sweep { name, .. }) if name == wanted)
    }

    pub fn reads(&self, wanted: &str) -> bool {
        let expressions = match self {
            Self::Define(_, one) | Self::If { condition: one, .. } => std::slice::from_ref(one),
            Self::Sweep(Sweep { values, .. }) | Self::Transition { values, .. } => values,
            Self::Show(_) | Self::Nothing => &[],
        };
        expressions.iter().flat_map(Expression::names).any(|name| name == wanted)
    }
}
