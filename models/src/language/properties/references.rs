//! Puts a property in the place of each reference to it. A name in quotes is a label if there is
//! one, as in `"done": P=? [ F "done" ]`, and otherwise the name of a property.

use super::scope::has_label;
use super::tree::{File, Head, Tree, Written};
use crate::language::expression::Maker;
use crate::language::fault::{Fault, Position, Result};
use crate::model::Model;
use crate::names::excerpt;
use foldhash::HashMap;
use std::rc::Rc;

pub(super) struct References<'r> {
    files: &'r [File],
    models: [&'r Model; 2],
    /// For each file, its properties by name.
    named: Vec<HashMap<&'r str, &'r Written>>,
    /// By position; `None` while a property is being expanded.
    expanded: HashMap<Position, Option<Rc<Tree>>>,
    maker: &'r Maker,
}

impl<'r> References<'r> {
    pub(super) fn new(files: &'r [File], models: [&'r Model; 2], maker: &'r Maker) -> Result<Self> {
        let mut named = Vec::new();
        for file in files {
            let mut table = HashMap::default();
            for property in &file.properties {
                if let Some(name) = &property.name
                    && table.insert(name.as_str(), property).is_some()
                {
                    let cause = format!("there is a second property {}", excerpt(name));
                    return Err(Fault::new(property.at, cause, "remove or rename one of them"));
                }
            }
            named.push(table);
        }
        Ok(Self { files, models, named, expanded: HashMap::default(), maker })
    }

    /// The property's tree without references.
    pub(super) fn expand(&mut self, property: &Written) -> Result<Rc<Tree>> {
        if let Some(known) = self.expanded.get(&property.at) {
            let cause = "this property is defined in terms of itself";
            let advice = "break the cycle; if a label was meant, no model or file has it";
            return known.clone().ok_or_else(|| Fault::new(property.at, cause, advice));
        }
        self.expanded.insert(property.at, None);
        let tree = self.tree(&property.tree)?;
        self.expanded.insert(property.at, Some(tree.clone()));
        Ok(tree)
    }

    fn tree(&mut self, tree: &Rc<Tree>) -> Result<Rc<Tree>> {
        let maker = self.maker;
        maker.nested(tree.at, || match &tree.head {
            Head::Quoted(name) => match self.property(name, tree.at) {
                Some(property) => self.expand(property),
                None => Ok(tree.clone()),
            },
            Head::Structure => Ok(tree.clone()),
            head => {
                let mut operands = Vec::with_capacity(tree.operands.len());
                for operand in &tree.operands {
                    operands.push(self.tree(operand)?);
                }
                Tree::new(head.clone(), operands, tree.at)
            }
        })
    }

    /// The property that a name in quotes stands for. That of the same file goes first.
    fn property(&self, name: &str, at: Position) -> Option<&'r Written> {
        if self.models.iter().any(|model| has_label(model, name))
            || self.files.iter().any(|file| file.labels.contains_key(name))
        {
            return None;
        }
        let own = self.files.iter().position(|file| file.span.contains(&at));
        let mut tables = own.map(|own| &self.named[own]).into_iter().chain(&self.named);
        tables.find_map(|table| table.get(name).copied())
    }
}
