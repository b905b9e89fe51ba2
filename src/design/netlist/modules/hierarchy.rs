//! A design's modules by name, and which of them is the top.

use std::collections::{HashMap, HashSet};

use super::ast::{Module, Modules, Name, Names};
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, suggest};
use crate::base::input::{Sources, Span};
use crate::design::cells::CellType;

pub(crate) struct Hierarchy<'a> {
    pub names: &'a Names,
    pub sources: &'a Sources,
    in_order: &'a [Module],
    by_name: HashMap<Name, &'a Module>,
    stated_top: Option<Name>,
}

impl<'a> Hierarchy<'a> {
    pub fn new(Modules { sources, names, modules, top }: &'a Modules) -> Result<Self> {
        let mut by_name: HashMap<Name, &Module> = HashMap::new();
        for module in modules {
            match by_name.get(&module.name) {
                Some(first)
                    if module.is_black_box() || module.is_cell_model && !first.is_black_box() => {}
                Some(first) if !first.is_black_box() => {
                    let (name, first) = (&names[module.name], sources.describe(first.span));
                    return Err(error!("the module `{name}` is already defined at {first}")
                        .at(sources.locate(module.span))
                        .help("give each module once"));
                }
                _ => _ = by_name.insert(module.name, module),
            }
        }
        Ok(Self { names, sources, in_order: modules, by_name, stated_top: *top })
    }

    /// The module named `wanted`, or else the only one that nothing instantiates.
    pub fn top(&self, wanted: Option<&str>) -> Result<&'a Module> {
        Ok(match wanted {
            Some(wanted) => {
                let named = self.by_name.values().find(|module| self.name(module) == wanted);
                *named.ok_or_else(|| {
                    let known = || self.in_order.iter().map(|module| self.name(module));
                    let choose = format!("choose one of {}", first_few(known()));
                    error!("there is no module `{wanted}`").help(suggest(wanted, known(), &choose))
                })?
            }
            None => self.infer_top()?,
        })
    }

    fn infer_top(&self) -> Result<&'a Module> {
        // A module without ports is a testbench, and what it uses may still be the top.
        let users = self.in_order.iter().filter(|module| !module.ports.is_empty());
        let uses = |module: &'a Module| {
            let mentioned = module.mentions.iter().copied().filter(|&name| name != module.name);
            module.instances.iter().map(|instance| instance.of).chain(mentioned)
        };
        let used: HashSet<Name> = users.flat_map(uses).collect();
        if let Some(top) =
            self.stated_top.filter(|top| !used.contains(top)).and_then(|top| self.module(top))
        {
            return Ok(top);
        }
        let is_root = |module: &&Module| !used.contains(&module.name) && !module.is_cell_model;
        let mut roots: Vec<_> = self.in_order.iter().filter(is_root).collect();
        // Files also carry stubs, cell models and Vivado's `glbl`, none of which is the design.
        let is_design = |module: &&Module| {
            !module.ports.is_empty() && !module.is_black_box() && self.flip_flop(module).is_none()
        };
        if roots.iter().any(is_design) {
            roots.retain(is_design);
        }
        match (&roots[..], self.in_order.first()) {
            ([only], _) => Ok(only),
            (_, None) => {
                let files = self.sources.iter().map(|source| source.path.display().to_string());
                Err(error!("there is no module in {}", first_few(files)).help("give a netlist"))
            }
            // Every module is instantiated, so one contains itself, and the size check will say which.
            ([], Some(first)) => Ok(first),
            ([first, ..], _) => {
                let names = first_few(roots.iter().map(|module| self.name(module)));
                Err(self
                    .at(error!("several modules could be the top: {names}"), first.span)
                    .help("choose one with `--top NAME`"))
            }
        }
    }

    pub fn modules(&self) -> &'a [Module] {
        self.in_order
    }

    pub fn module(&self, name: Name) -> Option<&'a Module> {
        self.by_name.get(&name).copied()
    }

    /// The names of the modules that have a body.
    pub fn defined(&self) -> impl Iterator<Item = &'a str> {
        self.in_order.iter().filter(|module| !module.is_black_box()).map(|module| self.name(module))
    }

    /// The cell that `module` models, if it is nothing but a flip-flop.
    pub fn flip_flop(&self, module: &Module) -> Option<CellType> {
        let class = self.name(module);
        let ports: HashSet<_> = module.ports.iter().filter_map(|port| port.port).collect();
        let scalar = module.declarations.iter().all(|net| net.kind.bounds.is_none());
        if module.ports.len() != 3 || !scalar || module.behavioural.is_some() {
            return None;
        }
        if let Some(register) = &module.register {
            let pins = [register.clock, register.data, register.output];
            let alone = module.instances.is_empty() && module.assigns.is_empty();
            return (alone && ports == HashSet::from(pins)).then(|| {
                CellType::flip_flop(class, pins.map(|pin| &self.names[pin]), register.rising)
            });
        }
        // Some ISCAS files build their flip-flop from pass transistors.
        let has_switch = module.instances.iter().any(|part| &self.names[part.of] == "nmos");
        (class == "dff" && has_switch).then(|| iscas_flip_flop(class))
    }

    pub fn check_structural(&self, module: &Module) -> Result<()> {
        let register = module.register.as_ref().map(|found| (found.span, "`always`".to_owned()));
        let Some((span, what)) = register.or_else(|| module.behavioural.clone()) else {
            return Ok(());
        };
        let error = error!("the module `{}` is not a netlist: it has {what}", self.name(module));
        Err(self.at(error, span).wanting_synthesis())
    }

    fn name(&self, module: &Module) -> &'a str {
        &self.names[module.name]
    }

    pub fn at(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        diagnostic.at(self.sources.locate(span))
    }
}

pub(super) fn iscas_flip_flop(class: &str) -> CellType {
    CellType::flip_flop(class, ["CK", "D", "Q"], true)
}
