// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

enum Kind { Plain, Fancy }
struct Note { int16 id; string text; uint8[] marks; }
struct Point { int8 x; bytes2 y; }

contract Signals {
    event Texts(string indexed text, bytes indexed data, string again);
    event Scalars(int8 indexed small, bytes3 indexed word, Kind indexed kind, bool flag);
    event Lists(int16[] indexed numbers, string[] indexed texts, uint8[2][] indexed grid);
    event Structs(Note indexed note, Point indexed point, Note[] notes);
    event Bare();

    error Empty();
    error Rich(Note note, uint8[2][] grid, Kind kind);

    Note kept;
    uint8 count;

    function texts(string memory text, bytes memory data) public { emit Texts(text, data, text); emit Bare(); }
    function scalars(int8 small, bytes3 word, Kind kind) public { emit Scalars(small, word, kind, small < 0); }

    function lists(int16[] memory numbers, string[] memory words, uint8[2][] memory grid) public {
        emit Lists(numbers, words, grid);
    }

    function structs(Note memory note, Point memory point) public {
        Note[] memory both = new Note[](2);
        both[0] = note;
        both[1] = kept;
        emit Structs(both[1], point, both);
        kept = note;
        emit Texts(kept.text, bytes(kept.text), kept.text);
    }

    function fail(uint8 how, string memory text, uint8[2][] memory grid) public returns (uint8) {
        bool isEmpty = bytes(text).length == 0;
        if (how == 0) revert();
        else if (how == 1) revert(text);
        else if (how == 2) assembly ("memory-safe") { revert(add(text, 32), mload(text)) }
        else if (how == 3) revert Empty();
        else if (how == 4) revert Rich(kept, grid, Kind.Fancy);
        else if (how == 5) assert(isEmpty);
        else if (how == 6) require(isEmpty);
        else if (!isEmpty) revert Rich(counted(), grid, Kind.Plain);
        return count;
    }

    function counted() internal returns (Note memory) {
        count += 1;
        return Note(int16(uint16(count)), "", new uint8[](0));
    }

    function context(bytes memory extra) public payable returns (address, address, uint256, bytes memory, uint256, bool) {
        return (msg.sender, tx.origin, msg.value, msg.data, address(this).balance, gasleft() > extra.length);
    }

    function chain() public view returns (bytes memory) {
        bytes memory numbers = abi.encode(block.timestamp, block.number, block.chainid, block.basefee, tx.gasprice);
        return bytes.concat(numbers, abi.encode(block.coinbase, block.prevrandao, blockhash(block.number)));
    }

    function hashes(bytes memory data, string memory text) public pure returns (bytes32, bytes32, bytes20, bytes20) {
        return (keccak256(bytes(text)), sha256(data), ripemd160(data), ripemd160(bytes(text)));
    }

    function signer(bytes32 hash, uint8 v, bytes32 r, bytes32 s) public pure returns (address) {
        return ecrecover(hash, v, r, s);
    }

    function packed(int24 small, bytes3 word, Kind kind, int8[] memory list, bytes2[2] memory words)
        public view returns (bytes memory)
    {
        return abi.encodePacked(small, word, kind, small < 0, list, unicode"é", words, address(this), kept.marks);
    }

    function roundTrip(Note[2] memory notes, Point[] memory points)
        public view returns (Point[] memory second, Note[2] memory first, bytes memory data)
    {
        data = abi.encode(notes, points, kept);
        (first, second) = abi.decode(data, (Note[2], Point[]));
    }

    function decoded(bytes memory data) public pure returns (Kind, Point memory) {
        return abi.decode(data, (Kind, Point));
    }
}
