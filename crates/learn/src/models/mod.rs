//! One file for each row of the core's table of models, under the row's id. The other files here serve several.

mod bands;
mod committee;
mod linear;

pub use bands::LEVELS;
pub(crate) use committee::Effort;

use crate::registry::Method;

macro_rules! join {
    ($($id:ident: $plain_name:expr, $colour:expr, $marker:expr, $needs:expr, $help:expr;)+) => {
        $(mod $id;)+

        pub(crate) const BUILT_IN: &[(&str, Method)] = &[$((stringify!($id), $id::METHOD)),+];
    };
}

folsom_core::model_table!(join);
