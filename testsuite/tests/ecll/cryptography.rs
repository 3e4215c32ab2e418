//! The hashes and the curve, against the crates that others use for them.

use ct_chain::U256;
use k256::ecdsa::{RecoveryId, Signature, SigningKey, VerifyingKey};
use k256::elliptic_curve::PrimeField;
use sha2::Digest;

use crate::{Contract, Random, bytes};

/// No transaction here may use more, which is the promise for `ecsign` and `ecrecover`.
const GAS: u64 = 1_500_000;

fn order() -> U256 {
    U256::from_str_radix(k256::Scalar::MODULUS, 16).unwrap()
}

fn prime() -> U256 {
    U256::MAX - U256::from(0x1_0000_03d0_u64)
}

/// A contract that assigns to the elements of `out`, and returns their hash.
fn hashing(results: usize, call: &str) -> Contract {
    let targets: Vec<_> = (0..results).map(|at| format!("out[{at}]")).collect();
    let (targets, length) = (targets.join(", "), 32 * results);
    Contract::new(&format!("out = array()\n{targets} = {call}\nreturn sha3({length}, out)"))
}

fn hash_of(words: &[U256]) -> U256 {
    U256::from_be_slice(&sha3::Keccak256::digest(bytes(words)))
}

fn coordinates(key: &VerifyingKey) -> [U256; 2] {
    let point = key.to_encoded_point(false);
    [point.x(), point.y()].map(|coordinate| U256::from_be_slice(coordinate.unwrap()))
}

fn public_key(secret: U256) -> [U256; 2] {
    coordinates(SigningKey::from_slice(&bytes(&[secret])).unwrap().verifying_key())
}

fn sign(hash: U256, secret: U256) -> [U256; 3] {
    let Ok(key) = SigningKey::from_slice(&bytes(&[secret])) else { return [U256::ZERO; 3] };
    // RFC 6979 reduces the hash before it seeds the nonce, which k256 leaves to its caller.
    let (signature, id) = key.sign_prehash_recoverable(&bytes(&[hash % order()])).unwrap();
    let (r, s) = signature.split_bytes();
    [U256::from(27 + id.to_byte()), U256::from_be_slice(&r), U256::from_be_slice(&s)]
}

fn recover([hash, v, r, s]: [U256; 4]) -> Option<[U256; 2]> {
    let is_odd = [27, 28].iter().position(|known| v == U256::from(*known))? == 1;
    let signature = Signature::from_slice(&bytes(&[r, s])).ok()?;
    // k256 takes only a low s.
    let (signature, is_odd) =
        signature.normalize_s().map_or((signature, is_odd), |low| (low, !is_odd));
    let id = RecoveryId::new(is_odd, false);
    VerifyingKey::recover_from_prehash(&bytes(&[hash]), &signature, id)
        .ok()
        .as_ref()
        .map(coordinates)
}

fn edges() -> [U256; 7] {
    [U256::ZERO, U256::ONE, U256::from(2), U256::MAX >> 1, order() - U256::ONE, order(), U256::MAX]
}

fn check_hash<D: Digest>(name: &str) {
    let contract = Contract::new(&format!(
        "m = array()\nwhile i < tx.datan:\n m[i] = tx.data[i + 1]\n i += 1\nreturn {name}(tx.data[0], m)"
    ));
    let mut random = Random::new(1);
    for length in (0..=66).chain([119, 120, 135, 136, 137, 2047, 2048, 2049, 3200]) {
        let message: Vec<_> = (0..100).map(|_| random.word()).collect();
        let expected = U256::from_be_slice(&D::digest(&bytes(&message)[..length]));
        let data = [vec![U256::from(length)], message].concat();
        assert_eq!(contract.call(&data, GAS), expected, "{name} of {length} bytes");
    }
}

#[test]
fn hashes_agree() {
    check_hash::<sha3::Keccak256>("sha3");
    check_hash::<sha2::Sha256>("sha256");
    check_hash::<ripemd::Ripemd160>("ripemd160");
}

#[test]
fn ecsign_agrees() {
    let (contract, mut random) = (hashing(3, "ecsign(tx.data[0], tx.data[1])"), Random::new(2));
    let extreme = edges().into_iter().flat_map(|hash| edges().map(|secret| [hash, secret]));
    for [hash, secret] in extreme.chain((0..24).map(|_| [random.word(), random.word()])) {
        let expected = hash_of(&sign(hash, secret));
        assert_eq!(contract.call(&[hash, secret], GAS), expected, "{hash:x} with {secret:x}");
    }
}

#[test]
fn ecrecover_agrees() {
    let contract = hashing(2, "ecrecover(tx.data[0], tx.data[1], tx.data[2], tx.data[3])");
    let (mut random, mut inputs) = (Random::new(3), Vec::new());
    for _ in 0..12 {
        let hash = random.word();
        let [v, r, s] = sign(hash, random.word());
        inputs.extend([[hash, v, r, s], [hash, v, r, order() - s], [hash, v, random.word(), s]]);
    }
    let good = inputs[0];
    for position in 0..4 {
        for value in edges().into_iter().chain([26, 29].map(U256::from)) {
            let mut input = good;
            input[position] = value;
            inputs.push(input);
        }
    }
    // With the generator as R, the sum meets itself, its opposite and infinity.
    let [x, _] = public_key(U256::ONE);
    for v in [27, 28].map(U256::from) {
        inputs.extend([[x, v, x, x], [order() - x, v, x, x]]);
    }
    // Nearly every bit of both multipliers is set, which costs the most.
    inputs.push([order() - (U256::MAX >> 1), good[1], U256::ONE, U256::MAX >> 1]);
    for input in inputs {
        let expected = hash_of(&recover(input).unwrap_or_default());
        assert_eq!(contract.call(&input, GAS), expected, "{input:x?}");
    }
}

#[test]
fn ecvalid_agrees() {
    let (contract, mut random) =
        (Contract::new("return ecvalid(tx.data[0], tx.data[1])"), Random::new(4));
    let mut points: Vec<_> = edges().into_iter().flat_map(|x| edges().map(|y| [x, y])).collect();
    for _ in 0..16 {
        let [x, y] = public_key(random.word());
        points.extend([[x, y], [x, prime() - y], [x, y + U256::ONE], [y, x]]);
    }
    // The point with x = 1, and the same with a coordinate that is not reduced.
    let root = U256::from(8).pow_mod((prime() >> 2) + U256::ONE, prime());
    points.extend([[U256::ONE, root], [U256::ONE + prime(), root]]);
    for point in points {
        let is_valid = VerifyingKey::from_sec1_bytes(&[vec![4], bytes(&point)].concat()).is_ok();
        assert_eq!(contract.call(&point, GAS), U256::from(is_valid), "{point:x?}");
    }
}
