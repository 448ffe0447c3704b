//! The grammar of R's serialization. Data is kept; code and pointers are read past.

use super::object::{Object, RData, Text, Value};
use super::stream::{Stream, damaged, over_limit};
use crate::{Error, Result, limits};

/// Room for [`limits::R_DEPTH`] levels, even without optimisation.
const STACK_BYTES: usize = 64 << 20;
/// A longer vector is no table of a stock, and is not kept.
const LONGEST_KEPT: usize = 4_000_000;
/// What a string takes up in memory, beside its letters.
const STRING_BYTES: u64 = 48;

/// R's numbers for its types, and for the marks that only files have.
mod kind {
    pub(super) const SYMBOL: u8 = 1;
    pub(super) const PAIR: u8 = 2;
    pub(super) const CLOSURE: u8 = 3;
    pub(super) const ENVIRONMENT: u8 = 4;
    pub(super) const PROMISE: u8 = 5;
    pub(super) const CALL: u8 = 6;
    pub(super) const SPECIAL: u8 = 7;
    pub(super) const BUILTIN: u8 = 8;
    pub(super) const STRING: u8 = 9;
    pub(super) const LOGICALS: u8 = 10;
    pub(super) const INTEGERS: u8 = 13;
    pub(super) const REALS: u8 = 14;
    pub(super) const COMPLEX: u8 = 15;
    pub(super) const STRINGS: u8 = 16;
    pub(super) const DOTS: u8 = 17;
    pub(super) const LIST: u8 = 19;
    pub(super) const EXPRESSIONS: u8 = 20;
    pub(super) const BYTE_CODE: u8 = 21;
    pub(super) const POINTER: u8 = 22;
    pub(super) const WEAK_REFERENCE: u8 = 23;
    pub(super) const RAW: u8 = 24;
    pub(super) const S4: u8 = 25;
    pub(super) const ALTREP: u8 = 238;
    pub(super) const PAIR_WITH_ATTRIBUTES: u8 = 239;
    pub(super) const CALL_WITH_ATTRIBUTES: u8 = 240;
    pub(super) const BASE_ENVIRONMENT: u8 = 241;
    pub(super) const EMPTY_ENVIRONMENT: u8 = 242;
    pub(super) const REPEATED_CALL: u8 = 243;
    pub(super) const CALL_TO_REPEAT: u8 = 244;
    pub(super) const PERSISTENT: u8 = 247;
    pub(super) const NAMESPACE: u8 = 249;
    pub(super) const BASE_NAMESPACE: u8 = 250;
    pub(super) const GLOBAL_ENVIRONMENT: u8 = 253;
    pub(super) const NULL: u8 = 254;
    pub(super) const REFERENCE: u8 = 255;
}

/// The integer that opens every object.
#[derive(Clone, Copy)]
struct Flags(i32);

impl Flags {
    fn kind(self) -> u8 {
        self.0 as u8
    }

    fn has_attributes(self) -> bool {
        self.0 & 1 << 9 != 0
    }

    fn has_tag(self) -> bool {
        self.0 & 1 << 10 != 0
    }
}

/// What a later reference may stand for.
enum Referent {
    Symbol(Text),
    Environment(usize),
    Other,
}

struct Parser<'a> {
    stream: Stream<'a>,
    referents: Vec<Referent>,
    environments: Vec<Vec<(Text, Object)>>,
    objects: usize,
    depth: usize,
    no_name: Text,
}

/// The objects of a file, whose format is told by its content.
pub(crate) fn parse(bytes: &[u8]) -> Result<RData> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        let thread = builder
            .spawn_scoped(scope, || parse_on_this_stack(bytes))
            .map_err(|error| Error::new(format!("cannot start to read the file: {error}")))?;
        (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn parse_on_this_stack(bytes: &[u8]) -> Result<RData> {
    let mut parser = Parser {
        stream: Stream::open(bytes)?,
        referents: Vec::new(),
        environments: Vec::new(),
        objects: 0,
        depth: 0,
        no_name: "".into(),
    };
    let top = parser.object()?;
    let objects = match parser.stream.is_workspace {
        true => pairs_of(top),
        false => vec![(parser.no_name, top)],
    };
    parser.stream.finish()?;
    Ok(RData {
        objects,
        environments: parser.environments,
    })
}

fn pairs_of(object: Object) -> Vec<(Text, Object)> {
    match object.value {
        Value::Pairs(pairs) => pairs,
        _ => Vec::new(),
    }
}

fn first_of(object: Object) -> Object {
    match object.value {
        Value::Pairs(pairs) => pairs.into_iter().next().map(|(_, first)| first),
        Value::List(items) => items.into_iter().next(),
        _ => None,
    }
    .unwrap_or_default()
}

impl Parser<'_> {
    /// Reads one level further in.
    fn within<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        (self.objects, self.depth) = (self.objects + 1, self.depth + 1);
        if self.depth > limits::R_DEPTH {
            return Err(over_limit(format!("{} levels of nesting", limits::R_DEPTH)));
        }
        if self.objects > limits::R_OBJECTS {
            return Err(over_limit(format!("{} objects", limits::R_OBJECTS)));
        }
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn object(&mut self) -> Result<Object> {
        let flags = Flags(self.stream.integer()?);
        self.within(|parser| parser.object_after(flags))
    }

    fn object_after(&mut self, flags: Flags) -> Result<Object> {
        use kind::*;
        let value = match flags.kind() {
            NULL => Value::Null,
            BASE_ENVIRONMENT | EMPTY_ENVIRONMENT | BASE_NAMESPACE..=GLOBAL_ENVIRONMENT => {
                Value::Other
            }
            REFERENCE => self.reference(flags)?,
            SYMBOL => {
                let name = self.string()?.unwrap_or_default();
                self.referents.push(Referent::Symbol(name.clone()));
                Value::Symbol(name)
            }
            PERSISTENT..=NAMESPACE => {
                self.stream.integer()?;
                self.strings()?;
                self.referents.push(Referent::Other);
                Value::Other
            }
            ENVIRONMENT => self.environment()?,
            PAIR => Value::Pairs(self.pairs(flags)?),
            // An argument of a function, such as TMB's map, keeps its value first.
            PROMISE => return Ok(first_of(Value::Pairs(self.pairs(flags)?).into())),
            CLOSURE | CALL | DOTS => self.pairs(flags).map(|_| Value::Other)?,
            ALTREP => return self.compact_vector(),
            _ => {
                return Ok(Object {
                    value: self.contents(flags)?,
                    attributes: self.attributes(flags)?,
                });
            }
        };
        Ok(value.into())
    }

    fn attributes(&mut self, flags: Flags) -> Result<Vec<(Text, Object)>> {
        match flags.has_attributes() {
            true => self.object().map(pairs_of),
            false => Ok(Vec::new()),
        }
    }

    /// The value of a type whose attributes come last.
    fn contents(&mut self, flags: Flags) -> Result<Value> {
        use kind::*;
        match flags.kind() {
            LOGICALS | INTEGERS => return self.numbers(false),
            REALS => return self.numbers(true),
            STRINGS => return self.strings().map(Value::Strings),
            LIST | EXPRESSIONS => {
                let items = (0..self.stream.length(4)?).map(|_| self.object());
                return items.collect::<Result<_>>().map(Value::List);
            }
            STRING => drop(self.string_after(flags)?),
            SPECIAL | BUILTIN => {
                let length = self.stream.length(1)?;
                self.stream.string(length)?;
            }
            COMPLEX => {
                let length = self.stream.length(16)?;
                self.stream.skip(2 * length, 8)?;
            }
            RAW => {
                let length = self.stream.length(1)?;
                self.stream.skip(length, 1)?;
            }
            BYTE_CODE => {
                self.stream.integer()?;
                self.byte_code()?;
            }
            POINTER => {
                self.referents.push(Referent::Other);
                self.object()?;
                self.object()?;
            }
            WEAK_REFERENCE => self.referents.push(Referent::Other),
            S4 => {}
            other => return Err(damaged(format!("R has no type {other}"))),
        }
        Ok(Value::Other)
    }

    fn reference(&mut self, flags: Flags) -> Result<Value> {
        let number = match flags.0 as u32 >> 8 {
            0 => self.stream.integer()? as u32,
            number => number,
        };
        match self.referents.get((number as usize).wrapping_sub(1)) {
            Some(Referent::Symbol(name)) => Ok(Value::Symbol(name.clone())),
            Some(Referent::Environment(position)) => Ok(Value::Environment(*position)),
            Some(Referent::Other) => Ok(Value::Other),
            None => Err(damaged("it refers to an object that it lacks")),
        }
    }

    fn numbers(&mut self, are_real: bool) -> Result<Value> {
        let length = self.stream.length(8)?;
        if length > LONGEST_KEPT {
            self.stream.skip(length, if are_real { 8 } else { 4 })?;
            return Ok(Value::Other);
        }
        let numbers = (0..length).map(|_| match are_real {
            true => self.stream.real(),
            false => Ok(match self.stream.integer()? {
                i32::MIN => f64::NAN,
                integer => integer.into(),
            }),
        });
        numbers.collect::<Result<_>>().map(Value::Numbers)
    }

    fn strings(&mut self) -> Result<Vec<Option<Text>>> {
        let length = self.stream.length(STRING_BYTES)?;
        (0..length).map(|_| self.string()).collect()
    }

    fn string(&mut self) -> Result<Option<Text>> {
        let flags = Flags(self.stream.integer()?);
        if flags.kind() != kind::STRING {
            return Err(damaged("a string was expected"));
        }
        let string = self.string_after(flags)?;
        self.attributes(flags).map(|_| string)
    }

    /// A string in UTF-8, in the encoding of its writer, or marked as Latin-1, which R takes as Windows-1252.
    fn string_after(&mut self, flags: Flags) -> Result<Option<Text>> {
        const LATIN_1: i32 = 1 << 14;
        let Ok(length) = usize::try_from(self.stream.integer()?) else {
            return Ok(None);
        };
        self.stream.spend(length as u64)?;
        let bytes = self.stream.string(length)?;
        let encoding = match str::from_utf8(&bytes) {
            _ if flags.0 & LATIN_1 != 0 => encoding_rs::WINDOWS_1252,
            Ok(text) => return Ok(Some(text.into())),
            Err(_) => self.stream.native,
        };
        Ok(Some(encoding.decode_without_bom_handling(&bytes).0.into()))
    }

    /// A chain of cells, each with a tag and a value. It may be long, so it adds no depth.
    fn pairs(&mut self, mut flags: Flags) -> Result<Vec<(Text, Object)>> {
        let mut pairs = Vec::new();
        loop {
            self.attributes(flags)?;
            let tag = flags.has_tag().then(|| self.object()).transpose()?;
            let name = match tag.map(|tag| tag.value) {
                Some(Value::Symbol(name)) => name,
                _ => self.no_name.clone(),
            };
            pairs.push((name, self.object()?));
            flags = Flags(self.stream.integer()?);
            if flags.kind() != kind::PAIR {
                return self
                    .within(|parser| parser.object_after(flags))
                    .map(|_| pairs);
            }
        }
    }

    fn environment(&mut self) -> Result<Value> {
        let position = self.environments.len();
        self.environments.push(Vec::new());
        self.referents.push(Referent::Environment(position));
        let (_locked, _parent) = (self.stream.integer()?, self.object()?);
        let mut variables = pairs_of(self.object()?);
        if let Value::List(buckets) = self.object()?.value {
            variables.extend(buckets.into_iter().flat_map(pairs_of));
        }
        let _attributes = self.object()?;
        self.environments[position] = variables;
        Ok(Value::Environment(position))
    }

    /// An ALTREP vector: its class, the state from which that class makes it, and its attributes.
    fn compact_vector(&mut self) -> Result<Object> {
        let (class, state) = (first_of(self.object()?).value, self.object()?);
        let class = match &class {
            Value::Symbol(name) => &**name,
            _ => "",
        };
        let value = match (class, state.numbers()) {
            ("compact_intseq" | "compact_realseq", &[length, first, step])
                if length <= LONGEST_KEPT as f64 =>
            {
                self.stream.spend(8 * length as u64)?;
                let steps = 0..length as usize;
                Value::Numbers(steps.map(|count| first + step * count as f64).collect())
            }
            ("deferred_string", _) => {
                let source = first_of(state);
                let numbers = source.numbers();
                self.stream.spend(2 * STRING_BYTES * numbers.len() as u64)?;
                let text = |number: &f64| {
                    (!number.is_nan()).then(|| format!("{number:?}").trim_end_matches(".0").into())
                };
                Value::Strings(numbers.iter().map(text).collect())
            }
            _ if class.starts_with("wrap_") => first_of(state).value,
            _ => Value::Other,
        };
        let attributes = pairs_of(self.object()?);
        Ok(Object { value, attributes })
    }

    /// Instructions, and the constants that they use.
    fn byte_code(&mut self) -> Result<()> {
        self.object()?;
        for _ in 0..self.stream.length(4)? {
            match self.stream.integer()? {
                mark if mark == i32::from(kind::BYTE_CODE) => self.within(Self::byte_code),
                mark => self.within(|parser| parser.compiled_call(mark)),
            }?;
        }
        Ok(())
    }

    /// A constant of byte code, where calls have a form of their own.
    fn compiled_call(&mut self, mut mark: i32) -> Result<()> {
        use kind::*;
        loop {
            if mark == i32::from(CALL_TO_REPEAT) {
                self.stream.integer()?;
                mark = self.stream.integer()?;
            }
            match u8::try_from(mark) {
                Ok(REPEATED_CALL) => return self.stream.integer().map(drop),
                Ok(CALL_WITH_ATTRIBUTES | PAIR_WITH_ATTRIBUTES) => drop(self.object()?),
                Ok(CALL | PAIR) => {}
                _ => return self.object().map(drop),
            }
            let (_tag, first) = (self.object()?, self.stream.integer()?);
            self.within(|parser| parser.compiled_call(first))?;
            mark = self.stream.integer()?;
        }
    }
}
