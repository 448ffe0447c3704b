//! Results that any thread can make, and that R's thread turns into R objects.

use savvy::{NotAvailableValue, OwnedListSexp, Sexp};

pub(crate) enum Value {
    Flag(bool),
    /// NaN becomes `NA`.
    Numbers(Vec<f64>),
    Texts(Vec<String>),
    List(Vec<(String, Value)>),
}

impl Value {
    pub(crate) fn number(number: impl Into<f64>) -> Self {
        Self::Numbers(vec![number.into()])
    }

    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self::Texts(vec![text.into()])
    }

    pub(crate) fn texts(texts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Texts(texts.into_iter().map(Into::into).collect())
    }

    pub(crate) fn list<'a>(entries: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        let named = |(name, value): (&str, Self)| (name.to_owned(), value);
        Self::List(entries.into_iter().map(named).collect())
    }

    /// The R object, which is not protected: store or return it before R allocates again.
    pub(crate) fn into_r(self) -> savvy::Result<Sexp> {
        match self {
            Self::Flag(flag) => flag.try_into(),
            Self::Numbers(mut numbers) => {
                let missing = numbers.iter_mut().filter(|number| number.is_nan());
                missing.for_each(|number| *number = f64::na());
                numbers.try_into()
            }
            Self::Texts(texts) => texts.try_into(),
            Self::List(entries) => {
                let mut list = OwnedListSexp::new(entries.len(), true)?;
                for (position, (name, value)) in entries.into_iter().enumerate() {
                    list.set_value(position, value.into_r()?)?;
                    list.set_name(position, &name)?;
                }
                list.into()
            }
        }
    }
}
