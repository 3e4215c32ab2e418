//! The twin of `ledger.ct`. `None` stands for a failed check.

const ACCOUNTS: u64 = 1000;
const PRIME: u64 = 4_294_967_291;

pub fn run() -> Option<()> {
    let mut balances = vec![0; ACCOUNTS as usize];
    for account in 0..ACCOUNTS {
        balances[account as usize] = account.checked_mul(1000)?.checked_add(1_000_000)?;
    }
    let mut seed = 1;
    let mut fees: u64 = 0;
    let mut digest: u64 = 0;
    for _day in 0..20_000 {
        for _payment in 0..1000 {
            seed = next_random(seed)?;
            let payer = (seed % ACCOUNTS) as usize;
            let payee = (seed / ACCOUNTS % ACCOUNTS) as usize;
            let amount = balances[payer].checked_mul(seed % 97)? / 1000;
            let fee = amount.checked_mul(3)? / 1000;
            balances[payer] = balances[payer].checked_sub(amount)?;
            balances[payee] = balances[payee].checked_add(amount.checked_sub(fee)?)?;
            fees = fees.checked_add(fee)?;
        }
        let mut total: u64 = 0;
        for balance in &mut balances {
            *balance = balance.checked_add(balance.checked_mul(15)? / 100_000)?;
            total = total.checked_add(*balance)?;
        }
        for _round in 0..10 {
            digest = modular_power(digest.checked_add(total)?, seed, PRIME)?;
        }
    }
    println!("{fees}\n{digest}");
    Some(())
}

fn next_random(seed: u64) -> Option<u64> {
    Some(seed.checked_mul(48_271)? % 2_147_483_647)
}

fn modular_power(base: u64, exponent: u64, modulus: u64) -> Option<u64> {
    let mut result: u64 = 1;
    let mut square = base.checked_rem(modulus)?;
    let mut bits = exponent;
    while bits > 0 {
        if bits % 2 == 1 {
            result = result.checked_mul(square)?.checked_rem(modulus)?;
        }
        square = square.checked_mul(square)?.checked_rem(modulus)?;
        bits /= 2;
    }
    Some(result)
}
