//! Vectors of real and of complex numbers, in either precision, with the usual operators.
//!
//! A vector register holds several numbers, one in each *lane*, and an instruction acts on all of
//! them. `pulp` names its instructions by precision. The types here hide that, so that one kernel
//! serves both.

use bytemuck::Pod;
use pulp::Simd;
use std::ops::{Add, Div, Mul, Sub};

/// The widest vector holds this many `f32`.
pub const MOST_LANES: usize = 16;

/// A precision, with its vector operations.
pub trait Real: Pod + Into<f64> {
    type Vector<S: Simd>: Pod;
    /// Rounds a number to this precision.
    fn narrow(value: f64) -> Self;
    /// Puts a number into every lane.
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    fn add<S: Simd>(simd: S, terms: [Self::Vector<S>; 2]) -> Self::Vector<S>;
    fn sub<S: Simd>(simd: S, terms: [Self::Vector<S>; 2]) -> Self::Vector<S>;
    fn mul<S: Simd>(simd: S, factors: [Self::Vector<S>; 2]) -> Self::Vector<S>;
    fn div<S: Simd>(simd: S, operands: [Self::Vector<S>; 2]) -> Self::Vector<S>;
    fn sqrt<S: Simd>(simd: S, square: [Self::Vector<S>; 1]) -> Self::Vector<S>;
    /// Returns c + a b, in one instruction where there is one.
    fn add_product<S: Simd>(simd: S, abc: [Self::Vector<S>; 3]) -> Self::Vector<S>;
    /// Returns c − a b, likewise.
    fn sub_product<S: Simd>(simd: S, abc: [Self::Vector<S>; 3]) -> Self::Vector<S>;
}

/// Implements [`Real`] from a list that gives each operation's operands and its name in `pulp`.
macro_rules! impl_real {
    ($real:ty, $vector:ident, $splat:ident, $($name:ident[$($x:ident)*; $n:literal] = $op:ident),*) => {
        impl Real for $real {
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }

            $(#[inline(always)]
            fn $name<S: Simd>(simd: S, [$($x),*]: [S::$vector; $n]) -> S::$vector {
                simd.$op($($x),*)
            })*
        }
    };
}

impl_real! {
    f32, f32s, splat_f32s, add[a b; 2] = add_f32s, sub[a b; 2] = sub_f32s, mul[a b; 2] = mul_f32s,
    div[a b; 2] = div_f32s, sqrt[a; 1] = sqrt_f32s,
    add_product[a b c; 3] = mul_add_e_f32s, sub_product[a b c; 3] = negate_mul_add_e_f32s
}
impl_real! {
    f64, f64s, splat_f64s, add[a b; 2] = add_f64s, sub[a b; 2] = sub_f64s, mul[a b; 2] = mul_f64s,
    div[a b; 2] = div_f64s, sqrt[a; 1] = sqrt_f64s,
    add_product[a b c; 3] = mul_add_e_f64s, sub_product[a b c; 3] = negate_mul_add_e_f64s
}

/// A real number in each lane. The first field is `pulp`'s proof that the CPU has the instructions.
#[derive(Clone, Copy)]
pub struct Lanes<T: Real, S: Simd>(pub S, pub T::Vector<S>);

/// A complex number in each lane.
#[derive(Clone, Copy)]
pub struct Wave<T: Real, S: Simd> {
    pub re: Lanes<T, S>,
    pub im: Lanes<T, S>,
}

/// A [`Wave`] in memory.
pub type Stored<T, S> = [<T as Real>::Vector<S>; 2];

impl<T: Real, S: Simd> Lanes<T, S> {
    /// The number of lanes.
    pub const COUNT: usize = size_of::<T::Vector<S>>() / size_of::<T>();

    #[inline(always)]
    pub fn splat(simd: S, value: T) -> Self {
        Self(simd, T::splat(simd, value))
    }

    #[inline(always)]
    pub fn constant(simd: S, value: f64) -> Self {
        Self::splat(simd, T::narrow(value))
    }

    /// Returns the m_x of the rows in this `group` of a spectrum.
    #[inline(always)]
    pub fn wave_numbers(simd: S, group: usize) -> Self {
        let mut first = [T::zeroed(); MOST_LANES];
        unrolled!(i < Self::COUNT => first[i] = T::narrow(i as f64));
        let first = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&first[..Self::COUNT]));
        Self(simd, first) + Self::constant(simd, (group * Self::COUNT) as f64)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, T::sqrt(self.0, [self.1]))
    }

    #[inline(always)]
    pub fn numbers(&self) -> &[T] {
        bytemuck::cast_slice(std::slice::from_ref(&self.1))
    }

    /// Adds up the lanes, in double precision.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.numbers().iter().map(|&x| x.into()).sum()
    }

    /// Returns self + a b.
    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        Self(self.0, T::add_product(self.0, [a.1, b.1, self.1]))
    }

    /// Returns self − a b.
    #[inline(always)]
    pub fn sub_product(self, a: Self, b: Self) -> Self {
        Self(self.0, T::sub_product(self.0, [a.1, b.1, self.1]))
    }
}

impl<T: Real, S: Simd> Wave<T, S> {
    #[inline(always)]
    pub fn load(simd: S, [re, im]: Stored<T, S>) -> Self {
        Self { re: Lanes(simd, re), im: Lanes(simd, im) }
    }

    #[inline(always)]
    pub fn stored(self) -> Stored<T, S> {
        [self.re.1, self.im.1]
    }

    /// Swaps the real and the imaginary parts, which gives i times the conjugate.
    #[inline(always)]
    pub fn swapped(self) -> Self {
        Self { re: self.im, im: self.re }
    }

    #[inline(always)]
    pub fn times_i(self) -> Self {
        Self { re: Lanes::constant(self.im.0, 0.0) - self.im, im: self.re }
    }

    /// Returns self + i other, and self − i other.
    #[inline(always)]
    pub fn plus_minus_i(self, other: Self) -> [Self; 2] {
        [
            Self { re: self.re - other.im, im: self.im + other.re },
            Self { re: self.re + other.im, im: self.im - other.re },
        ]
    }

    #[inline(always)]
    pub fn scaled(self, factor: Lanes<T, S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// Returns self + factor × other.
    #[inline(always)]
    pub fn add_scaled(self, factor: Lanes<T, S>, other: Self) -> Self {
        Self {
            re: self.re.add_product(factor, other.re),
            im: self.im.add_product(factor, other.im),
        }
    }

    /// Multiplies by cos + i sin.
    #[inline(always)]
    pub fn turned(self, [cos, sin]: [T; 2]) -> Self {
        let (cos, sin) = (Lanes::splat(self.re.0, cos), Lanes::splat(self.re.0, sin));
        Self {
            re: (self.re * cos).sub_product(self.im, sin),
            im: (self.im * cos).add_product(self.re, sin),
        }
    }
}

/// Implements an operator for [`Lanes`], and for [`Wave`] if that is named.
macro_rules! impl_operator {
    ($operator:ident, $method:ident $(, $wave:ident)?) => {
        impl<T: Real, S: Simd> $operator for Lanes<T, S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, T::$method(self.0, [self.1, other.1]))
            }
        }

        $(impl<T: Real, S: Simd> $operator for $wave<T, S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self { re: self.re.$method(other.re), im: self.im.$method(other.im) }
            }
        })?
    };
}

impl_operator!(Add, add, Wave);
impl_operator!(Sub, sub, Wave);
impl_operator!(Mul, mul);
impl_operator!(Div, div);
