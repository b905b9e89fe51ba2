//! The baselines' own reader of `.bench` files, so that their agreement with sabot means something.

use std::path::Path;

use anyhow::Result;
use minijinja::value::Serde;
use serde::Serialize;

#[derive(Default, Serialize)]
pub struct Bench {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub gates: Vec<Gate>,
    pub flip_flops: Vec<Gate>,
}

#[derive(Serialize)]
pub struct Gate {
    pub output: String,
    pub kind: String,
    pub inputs: Vec<String>,
}

impl Bench {
    pub fn read(path: &Path) -> Result<Self> {
        let (text, mut bench) = (std::fs::read_to_string(path)?, Self::default());
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            let words: Vec<_> =
                line.split([' ', '(', ')', ',', '=']).filter(|w| !w.is_empty()).collect();
            match words[..] {
                ["INPUT", name] => bench.inputs.push(name.into()),
                ["OUTPUT", name] => bench.outputs.push(name.into()),
                [output, kind, ref inputs @ ..] => {
                    let inputs = inputs.iter().map(|&input| input.into()).collect();
                    let list = if kind == "DFF" { &mut bench.flip_flops } else { &mut bench.gates };
                    list.push(Gate { output: output.into(), kind: kind.into(), inputs });
                }
                _ => {}
            }
        }
        Ok(bench)
    }

    pub fn render(&self, template: &str) -> Result<String> {
        Ok(minijinja::Environment::new().render_str(template, Serde(self))?)
    }
}
