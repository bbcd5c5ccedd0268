//! Chooses the size of the small matrices at run time.

/// Evaluates an expression with the constant `N` set to the size that holds so many inputs.
macro_rules! with_inputs {
    ($inputs:expr, $n:ident => $made:expr) => {
        $crate::signal::inputs::with_inputs!($inputs.next_power_of_two(), [2, 4, 8], $n => $made)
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
