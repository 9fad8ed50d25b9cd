//! The driver is the part of a twin that draws arguments, calls the marked function and measures what comes out.

use super::draft::Extra;
use super::function::{Parameter, Signature};
use super::scope::{Access, Type};
use super::species::Species;

pub fn driver(species: Species, callee: &str, signature: &Signature, extras: &[Extra]) -> String {
    let (mut before, mut arguments, mut after) = (String::new(), Vec::new(), String::new());
    for parameter in &signature.parameters {
        let variable = |path: &str| path.replace("self", "this");
        before += &format!("let mut {} = {}; ", variable(parameter.name), draw(species, parameter));
        arguments.push(format!("{}{}", parameter.access.prefix(), variable(parameter.name)));
        for path in parameter.paths().iter().filter(|_| parameter.ty == Type::Tree) {
            let measured = format!("({path:?}, measure(&{})); ", variable(path));
            before += &format!("run.before{measured}");
            if parameter.access == Access::Write {
                after += &format!("run.after{measured}");
            }
        }
    }
    for extra in extras {
        before += &extra.setup;
        arguments.push(extra.argument.clone());
    }
    if signature.returns == Some(Type::Tree) {
        after += "run.after(\"result\", measure(&result)); ";
    }
    let (fixtures, arguments) = (species.fixtures(), arguments.join(", "));
    format!(
        "«{fixtures}pub fn twin(run: &mut rig::Run) {{ {before}run.start(); \
            let result = {callee}({arguments}); {after} }} »"
    )
}

/// An expression for a random tree, which reports call `name`.
pub fn random_tree(species: Species, name: &str) -> String {
    format!("build(run.shape({name:?}, {}))", species.is_list())
}

fn draw(species: Species, parameter: &Parameter) -> String {
    let trees: Vec<_> = parameter.paths().iter().map(|path| random_tree(species, path)).collect();
    match (parameter.ty, &trees[..]) {
        (Type::Tree, [front, back]) => format!("Pair {{ front: {front}, back: {back} }}"),
        (Type::Tree, _) => trees.concat(),
        (Type::Flag, _) => format!("run.flag({:?})", parameter.name),
        _ => format!("run.key({:?})", parameter.name),
    }
}
