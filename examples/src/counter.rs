//! A binary counter. Each bit that is set stores the 1 that the carry which clears it will cost.

pub use proved::*;

/// The operations, proved together.
#[amortised::amortised]
pub mod proved {
    struct Bit {
        is_set: bool,
        higher: Option<Box<Bit>>,
    }

    /// A number that goes up by 1 at constant amortised cost.
    #[derive(Default)]
    pub struct Counter {
        lowest: Option<Box<Bit>>,
    }

    impl Counter {
        /// Adds 1.
        #[amortised]
        pub fn increment(&mut self) {
            let mut link = &mut self.lowest;
            while let Some(bit) = link {
                bit.is_set = !bit.is_set;
                if bit.is_set {
                    return;
                }
                link = &mut bit.higher;
            }
            *link = Some(Box::new(Bit { is_set: true, higher: None }));
        }

        /// The number of increments so far.
        #[amortised]
        pub fn value(&self) -> u128 {
            let (mut link, mut value, mut weight) = (&self.lowest, 0, 1);
            while let Some(bit) = link {
                value += u128::from(bit.is_set) * weight;
                weight *= 2;
                link = &bit.higher;
            }
            value
        }
    }
}
