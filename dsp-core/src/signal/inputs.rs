//! Chooses the size of the small matrices at run time.

/// The size of the matrices that hold so many inputs. Each size is compiled by itself, so there are only even ones.
pub const fn padded(inputs: usize) -> usize {
    inputs.next_multiple_of(2)
}

/// Evaluates an expression with the constant `N` set to the size that holds so many inputs.
macro_rules! with_inputs {
    ($inputs:expr, $n:ident => $made:expr) => {
        $crate::signal::inputs::with_inputs!($crate::signal::padded($inputs), [2, 4, 6, 8], $n => $made)
    };
    ($size:expr, [$($each:literal),*], $n:ident => $made:expr) => {
        match $size {
            $($each => {
                const $n: usize = $each;
                $made
            })*
            _ => unreachable!("there are 2 to 8 inputs"),
        }
    };
}
pub(crate) use with_inputs;
