// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

struct Bag { string name; uint16[] items; }

contract Values {
    uint256 public trail;
    uint256[4] slots;

    function step(uint8 n) internal returns (uint8) {
        trail = trail % 1e60 * 10 + n;
        return n;
    }

    // Solidity leaves the order within an expression open, so each step is a statement.
    function order(bool flag) public returns (uint256) {
        trail = 0;
        step(1); step(2); step(3);
        step(1); step(4); step(5); step(6);
        slots[1] = 15;
        step(2); step(7);
        slots[2] += 7;
        step(0); step(3); step(8);
        (slots[0], slots[3]) = (8, trail);
        if (flag && step(1) == 1 || step(2) == 0) step(3);
        step(1); step(3); step(9); step(9);
        uint256 before = trail;
        return before + (flag ? step(4) : step(5)) + 7;
    }

    function tuples(uint16 a, uint16 b) public pure returns (uint256, int32, uint16) {
        return (a % b / 2, int32(uint32(a / b)), a / b % 3);
    }

    function copy(Bag memory bag) internal pure returns (Bag memory) { return abi.decode(abi.encode(bag), (Bag)); }

    function copies(Bag memory bag) public pure returns (Bag memory, Bag memory kept, Bag[2] memory both) {
        kept = copy(bag);
        unchecked { kept.items[0] += 1; }
        both = [copy(kept), copy(kept)];
        both[1].items[0] = 7;
        kept.name = string.concat(kept.name, "+");
        both[0].name = "";
        return (bag, kept, both);
    }

    function choose(int16 n) public pure returns (uint8) {
        if (n == -32768 || n == -1) return 9;
        if (n == 0) return 0;
        if (n >= 1 && n <= 3) return 10;
        return n == 100 || n == 32767 ? 66 : 96;
    }

    function span(int8 from, int8 to) public pure returns (int32 sum) {
        for (int8 i = from; i < to; i++) sum += i;
    }

    function cut(bytes memory data, int8 from, uint8 to) public pure returns (bytes memory, uint8, bool) {
        uint256 start = uint8(from);
        if (from < 0 || start > to || to > data.length) return ("", uint8(data[data.length]), false);
        bytes memory part = new bytes(to - start);
        for (uint256 i = start; i < to; i++) part[i - start] = data[i];
        return (bytes.concat(part, hex"00ff", part), uint8(data[start]), keccak256(part) == keccak256(data));
    }

    function churn(uint8 rounds, string memory seed)
        public pure returns (string[3] memory rows, string memory text, bytes32 hash)
    {
        text = seed;
        for (uint8 i; i < rounds; i++) {
            string[3] memory before = [rows[0], rows[1], rows[2]];
            for (uint8 j; j < 3; j++) {
                hash = keccak256(abi.encode(hash, before, new uint256[](20)));
                rows[j] = string(abi.encodePacked(j + 97, seed));
            }
            rows[i % 3] = string.concat(before[(i + 1) % 3], "x");
            text = string.concat(text, "y");
        }
    }

    function sorted(int16[] memory list) public pure returns (int16[] memory) {
        for (uint256 i = 1; i < list.length; i++) {
            for (uint256 j = i; j > 0 && list[j - 1] > list[j]; j--) (list[j - 1], list[j]) = (list[j], list[j - 1]);
        }
        return list;
    }

    function branches(uint8 depth) public pure returns (string memory text) {
        text = "(";
        for (uint8 i; i < depth % 5; i++) text = string.concat(text, branches(depth % 5 - 1), ".");
        return string.concat(text, ")");
    }

    function digest(uint8 depth, bytes memory seed) public pure returns (bytes32) {
        if (depth % 6 == 0) return keccak256(seed);
        bytes32 left = digest(depth - 1, bytes.concat(seed, hex"00"));
        return keccak256(abi.encode(left, digest(depth - 1, bytes.concat(seed, hex"01")), seed));
    }
}
