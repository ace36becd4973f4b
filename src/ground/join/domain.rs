//! The atoms that gringo has found, as tables to match patterns with.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expression::Bindings;
use super::schema::Pattern;
use super::value::Value;
use crate::program::{Atom, Program};
use crate::syntax::{arguments_of, name_of};

/// A name and an arity.
type Predicate = (Rc<str>, usize);

const NO_RULE: u32 = u32::MAX;

/// The atoms keep the program's numbers. Those that it lacks are numbered after them, as they come up.
pub(crate) struct Domain<'p> {
    program: &'p Program,
    atom_from_name: FxHashMap<&'p str, Atom>,
    /// By atom: the first rule that has it in its head, and the first that makes it a fact.
    first_rules: Vec<u32>,
    fact_rules: Vec<u32>,
    added: RefCell<Added>,
    tables: RefCell<FxHashMap<Predicate, Rc<Table>>>,
}

#[derive(Default)]
struct Added {
    names: Vec<Option<Rc<str>>>,
    atom_from_name: FxHashMap<Rc<str>, Atom>,
}

/// The atoms of one predicate that can hold.
pub(super) struct Table {
    pub rows: Vec<Row>,
    all: Vec<u32>,
    /// By argument: the rows for each value.
    indices: Vec<OnceCell<FxHashMap<Value, Vec<u32>>>>,
}

pub(super) struct Row {
    pub atom: Atom,
    pub values: Vec<Value>,
}

impl<'p> Domain<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        let mut first_rules = vec![NO_RULE; program.rules.atom_count()];
        let mut fact_rules = first_rules.clone();
        for atom in &program.externals {
            first_rules[atom.index()] = 0;
        }
        for (rule, index) in program.rules.iter().zip(0..) {
            for atom in rule.head {
                first_rules[atom.index()] = first_rules[atom.index()].min(index);
                if rule.is_normal() && rule.body.is_empty() && (index as usize) < program.written {
                    fact_rules[atom.index()] = fact_rules[atom.index()].min(index);
                }
            }
        }

        let mut atom_from_name = FxHashMap::with_capacity_and_hasher(program.names.len(), Default::default());
        atom_from_name.extend(program.named_atoms().map(|(atom, name)| (name, atom)));
        Self {
            program,
            atom_from_name,
            first_rules,
            fact_rules,
            added: RefCell::default(),
            tables: RefCell::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.first_rules.len() + self.added.borrow().names.len()
    }

    /// The program's atom of this name.
    pub fn find(&self, name: &str) -> Option<Atom> {
        self.atom_from_name.get(name).copied()
    }

    pub fn atom(&self, name: &str) -> Atom {
        let known = self.find(name).or_else(|| self.added.borrow().atom_from_name.get(name).copied());
        known.unwrap_or_else(|| {
            let (atom, name) = (Atom(self.len() as u32), Rc::<str>::from(name));
            let mut added = self.added.borrow_mut();
            added.names.push(Some(Rc::clone(&name)));
            added.atom_from_name.insert(name, atom);
            atom
        })
    }

    /// An atom without a name, of which nothing is known.
    pub fn fresh(&self) -> Atom {
        self.added.borrow_mut().names.push(None);
        Atom(self.len() as u32 - 1)
    }

    pub fn name(&self, atom: Atom) -> Option<String> {
        match atom.index().checked_sub(self.first_rules.len()) {
            None => self.program.name(atom).map(str::to_owned),
            Some(index) => self.added.borrow().names[index].as_deref().map(str::to_owned),
        }
    }

    /// What gringo has settled: true for a fact, and false for an atom that it has no rule for.
    pub fn settled(&self, atom: Atom) -> Option<bool> {
        match atom.index().checked_sub(self.first_rules.len()) {
            Some(index) => self.added.borrow().names[index].as_ref().map(|_| false),
            None if self.fact_rules[atom.index()] != NO_RULE => Some(true),
            None => (self.first_rules[atom.index()] == NO_RULE).then_some(false),
        }
    }

    /// gringo writes each fact after those that it has derived it from.
    pub fn fact_rank(&self, atom: Atom) -> u32 {
        self.fact_rules.get(atom.index()).copied().unwrap_or(NO_RULE)
    }

    /// Whether only a later step has a rule for the atom, so that the rules of this step take it to be false.
    pub(super) fn comes_after(&self, atom: Atom, step: Option<i64>) -> bool {
        let first = self.first_rules.get(atom.index()).filter(|&&first| first != NO_RULE);
        let own_step =
            |&first: &u32| self.program.step_ends.partition_point(|&end| end <= first as usize) as i64;
        step.zip(first).is_some_and(|(step, first)| own_step(first) > step)
    }

    /// The names of all atoms that can hold.
    pub(super) fn possible(&self) -> impl Iterator<Item = (Atom, &'p str)> {
        self.program.named_atoms().filter(|(atom, _)| self.first_rules[atom.index()] != NO_RULE)
    }

    pub(super) fn table(&self, pattern: &Pattern) -> Rc<Table> {
        let key = (Rc::clone(&pattern.name), pattern.arguments.len());
        Rc::clone(self.tables.borrow_mut().entry(key).or_insert_with_key(|(name, arity)| {
            let own =
                self.possible().filter(|(_, atom)| atom.starts_with(&**name) && name_of(atom) == &**name);
            let row = |(atom, name)| Row {
                atom,
                values: arguments_of(name).into_iter().map(Value::read).collect(),
            };
            let rows: Vec<_> = own.map(row).filter(|row| row.values.len() == *arity).collect();
            Rc::new(Table {
                all: (0..rows.len() as u32).collect(),
                rows,
                indices: vec![OnceCell::new(); *arity],
            })
        }))
    }
}

impl Table {
    /// The rows that agree with the most telling of the arguments that have values.
    pub fn candidates(&self, pattern: &Pattern, bindings: &Bindings) -> &[u32] {
        let agreeing = pattern.arguments.iter().enumerate().filter_map(|(position, argument)| {
            let value = argument.value(bindings)?;
            Some(self.index(position).get(&value).map_or(&[][..], Vec::as_slice))
        });
        agreeing.min_by_key(|rows| rows.len()).unwrap_or(&self.all)
    }

    fn index(&self, position: usize) -> &FxHashMap<Value, Vec<u32>> {
        self.indices[position].get_or_init(|| {
            let mut index: FxHashMap<Value, Vec<u32>> = FxHashMap::default();
            for (row, number) in self.rows.iter().zip(0..) {
                index.entry(row.values[position].clone()).or_default().push(number);
            }
            index
        })
    }
}

impl Row {
    /// The bindings with which the pattern is this row.
    pub fn matched(&self, pattern: &Pattern, bindings: &Bindings) -> Option<Bindings> {
        let mut extended = bindings.clone();
        let mut pairs = pattern.arguments.iter().zip(&self.values);
        pairs.all(|(argument, value)| argument.bind(value, &mut extended)).then_some(extended)
    }
}
