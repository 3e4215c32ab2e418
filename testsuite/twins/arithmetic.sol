// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

enum Op { Add, Sub, Mul, Div, Rem, WrapAdd, WrapSub, WrapMul, Bits, Min, Max, Less, Negate }
enum Scale { Power, Left, Right }

function refuseUnless(bool fits) pure {
    uint8 top = 255;
    if (!fits) top += 1;
}

contract Arithmetic {
    function applyI8(Op op, int8 a, int8 b) public pure returns (int8) {
        if (op == Op.Add) return a + b;
        if (op == Op.Sub) return a - b;
        if (op == Op.Mul) return a * b;
        if (op == Op.Div) return a / b;
        if (op == Op.Rem) return a % b;
        unchecked {
            if (op == Op.WrapAdd) return a + b;
            if (op == Op.WrapSub) return a - b;
            if (op == Op.WrapMul) return a * b;
        }
        if (op == Op.Bits) return ~a & b ^ a | 1;
        if (op == Op.Min) return a < b ? a : b;
        if (op == Op.Max) return a > b ? a : b;
        if (op == Op.Less) return a < b ? int8(1) : a > b ? int8(2) : int8(3);
        return -a;
    }

    function scaleI8(Scale how, int8 a, uint256 n) public pure returns (int8) {
        return how == Scale.Power ? a ** n : how == Scale.Left ? a << n : a >> n;
    }

    function narrowI8(bool wraps, int256 a, uint256 b) public pure returns (int8, int8) {
        refuseUnless(wraps || a >= type(int8).min && a <= type(int8).max);
        refuseUnless(wraps || b <= uint256(int256(type(int8).max)));
        return (int8(a), int8(int256(b)));
    }

    function applyU128(Op op, uint128 a, uint128 b) public pure returns (uint128) {
        if (op == Op.Add) return a + b;
        if (op == Op.Sub) return a - b;
        if (op == Op.Mul) return a * b;
        if (op == Op.Div) return a / b;
        if (op == Op.Rem) return a % b;
        unchecked {
            if (op == Op.WrapAdd) return a + b;
            if (op == Op.WrapSub) return a - b;
            if (op == Op.WrapMul) return a * b;
        }
        if (op == Op.Bits) return ~a & b ^ a | 1;
        if (op == Op.Min) return a < b ? a : b;
        if (op == Op.Max) return a > b ? a : b;
        if (op == Op.Less) return a < b ? uint128(1) : a > b ? uint128(2) : uint128(3);
        unchecked { return 0 - a; }
    }

    function scaleU128(Scale how, uint128 a, uint256 n) public pure returns (uint128) {
        return how == Scale.Power ? a ** n : how == Scale.Left ? a << n : a >> n;
    }

    function narrowU128(bool wraps, int256 a, uint256 b) public pure returns (uint128, uint128) {
        refuseUnless(wraps || a >= 0 && uint256(a) <= type(uint128).max);
        refuseUnless(wraps || b <= type(uint128).max);
        return (uint128(uint256(a)), uint128(b));
    }

    function applyI136(Op op, int136 a, int136 b) public pure returns (int136) {
        if (op == Op.Add) return a + b;
        if (op == Op.Sub) return a - b;
        if (op == Op.Mul) return a * b;
        if (op == Op.Div) return a / b;
        if (op == Op.Rem) return a % b;
        unchecked {
            if (op == Op.WrapAdd) return a + b;
            if (op == Op.WrapSub) return a - b;
            if (op == Op.WrapMul) return a * b;
        }
        if (op == Op.Bits) return ~a & b ^ a | 1;
        if (op == Op.Min) return a < b ? a : b;
        if (op == Op.Max) return a > b ? a : b;
        if (op == Op.Less) return a < b ? int136(1) : a > b ? int136(2) : int136(3);
        return -a;
    }

    function scaleI136(Scale how, int136 a, uint256 n) public pure returns (int136) {
        return how == Scale.Power ? a ** n : how == Scale.Left ? a << n : a >> n;
    }

    function narrowI136(bool wraps, int256 a, uint256 b) public pure returns (int136, int136) {
        refuseUnless(wraps || a >= type(int136).min && a <= type(int136).max);
        refuseUnless(wraps || b <= uint256(int256(type(int136).max)));
        return (int136(a), int136(int256(b)));
    }

    function applyU256(Op op, uint256 a, uint256 b) public pure returns (uint256) {
        if (op == Op.Add) return a + b;
        if (op == Op.Sub) return a - b;
        if (op == Op.Mul) return a * b;
        if (op == Op.Div) return a / b;
        if (op == Op.Rem) return a % b;
        unchecked {
            if (op == Op.WrapAdd) return a + b;
            if (op == Op.WrapSub) return a - b;
            if (op == Op.WrapMul) return a * b;
        }
        if (op == Op.Bits) return ~a & b ^ a | 1;
        if (op == Op.Min) return a < b ? a : b;
        if (op == Op.Max) return a > b ? a : b;
        if (op == Op.Less) return a < b ? uint256(1) : a > b ? uint256(2) : uint256(3);
        unchecked { return 0 - a; }
    }

    function scaleU256(Scale how, uint256 a, uint256 n) public pure returns (uint256) {
        return how == Scale.Power ? a ** n : how == Scale.Left ? a << n : a >> n;
    }

    function narrowU256(bool wraps, int256 a, uint256 b) public pure returns (uint256, uint256) {
        refuseUnless(wraps || a >= 0 && uint256(a) <= type(uint256).max);
        refuseUnless(wraps || b <= type(uint256).max);
        return (uint256(uint256(a)), uint256(b));
    }

    function applyI256(Op op, int256 a, int256 b) public pure returns (int256) {
        if (op == Op.Add) return a + b;
        if (op == Op.Sub) return a - b;
        if (op == Op.Mul) return a * b;
        if (op == Op.Div) return a / b;
        if (op == Op.Rem) return a % b;
        unchecked {
            if (op == Op.WrapAdd) return a + b;
            if (op == Op.WrapSub) return a - b;
            if (op == Op.WrapMul) return a * b;
        }
        if (op == Op.Bits) return ~a & b ^ a | 1;
        if (op == Op.Min) return a < b ? a : b;
        if (op == Op.Max) return a > b ? a : b;
        if (op == Op.Less) return a < b ? int256(1) : a > b ? int256(2) : int256(3);
        return -a;
    }

    function scaleI256(Scale how, int256 a, uint256 n) public pure returns (int256) {
        return how == Scale.Power ? a ** n : how == Scale.Left ? a << n : a >> n;
    }

    function narrowI256(bool wraps, int256 a, uint256 b) public pure returns (int256, int256) {
        refuseUnless(wraps || a >= type(int256).min && a <= type(int256).max);
        refuseUnless(wraps || b <= uint256(int256(type(int256).max)));
        return (int256(a), int256(int256(b)));
    }

    function mixed(uint8 small, int16 signed, uint64 wide) public pure returns (int16, uint256, int72) {
        int16 widened = int16(uint16(small));
        return (widened * signed, small + small + wide, int72(uint72(wide)) - widened + signed);
    }

    function modular(uint256 a, uint256 b, uint256 m) public pure returns (uint256, uint256) {
        return (addmod(a, b, m), mulmod(a, b, m));
    }

    function words(bytes3 a, uint24 b, address who) public pure returns (bytes3, uint24, bool, uint160, address) {
        return (~a & bytes3(b) ^ 0x00ff00, uint24(a), a < bytes3(b), uint160(who), address(uint160(b)));
    }

    function item(int16 n) public pure returns (Scale, uint8, bool) {
        Scale how = Scale(n);
        return (how, uint8(how), how > Scale.Left);
    }
}
