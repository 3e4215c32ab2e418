//! The twin of `exchange.ct`. `None` stands for a failed check.

use ruint::aliases::U256;
use ruint::uint;

const ONE: U256 = uint!(1_000_000_000_000_000_000_U256);
const PRIME: U256 = uint!(0x7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed_U256);
const MULTIPLIER: U256 = uint!(0x5851f42d4c957f2d14057b7ef767814f2545f4914f6cdd1d_U256);
const THOUSAND: U256 = uint!(1000_U256);
const MILLION: U256 = uint!(1_000_000_U256);

pub fn run() -> Option<()> {
    let mut gold = uint!(5_000_000_U256).checked_mul(ONE)?;
    let mut silver = uint!(80_000_000_U256).checked_mul(ONE)?;
    let mut seed = U256::ONE;
    let mut reward_per_share = U256::ZERO;
    let mut digest = U256::ONE;
    for _day in 0..100_000 {
        for _swap in 0..20 {
            seed = seed.wrapping_mul(MULTIPLIER).wrapping_add(U256::ONE);
            let share = (seed.wrapping_shr(200) % THOUSAND).checked_add(U256::ONE)?;
            if seed.wrapping_shr(255).is_zero() {
                let paid = gold.checked_mul(share)? / MILLION;
                silver = silver.checked_sub(amount_out(paid, gold, silver)?)?;
                gold = gold.checked_add(paid)?;
            } else {
                let paid = silver.checked_mul(share)? / MILLION;
                gold = gold.checked_sub(amount_out(paid, silver, gold)?)?;
                silver = silver.checked_add(paid)?;
            }
            let price = silver.checked_mul(ONE)?.checked_div(gold)?;
            reward_per_share = reward_per_share.checked_add(price)?;
        }
        let shares = square_root(gold.checked_mul(silver)?, mean(gold, silver)?)?;
        digest = digest.mul_mod(seed, PRIME).add_mod(shares, PRIME);
    }
    println!("{reward_per_share}\n{digest}");
    Some(())
}

fn amount_out(amount_in: U256, reserve_in: U256, reserve_out: U256) -> Option<U256> {
    let after_fee = amount_in.checked_mul(uint!(997_U256))?;
    let divisor = reserve_in.checked_mul(THOUSAND)?.checked_add(after_fee)?;
    after_fee.checked_mul(reserve_out)?.checked_div(divisor)
}

fn square_root(square: U256, guess: U256) -> Option<U256> {
    let mut root = guess;
    let mut next = mean(square.checked_div(root)?, root)?;
    while next < root {
        root = next;
        next = mean(square.checked_div(root)?, root)?;
    }
    Some(root)
}

fn mean(a: U256, b: U256) -> Option<U256> {
    Some(a.checked_add(b)?.wrapping_shr(1))
}
