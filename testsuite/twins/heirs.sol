// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

event Noted(uint8 indexed step);

function square(uint256 n) pure returns (uint256) { return n * n; }

abstract contract Root {
    uint32 public order;
    string label;

    constructor(string memory text) {
        label = text;
        note(1);
    }

    function note(uint8 step) internal {
        order = order * 10 + step;
        emit Noted(step);
    }

    function weight() internal view virtual returns (uint256);
    function name() public view virtual returns (string memory);
    function limit() external view virtual returns (uint32);

    function score(uint256 n) public view returns (uint256) { return square(n) * weight(); }
}

abstract contract Left is Root {
    uint8 public left;

    constructor(uint8 n) { left = n; note(2); }

    function weight() internal view virtual override returns (uint256) { return left; }
}

abstract contract Right is Root {
    int16 public right;
    int8 public immutable early;

    constructor(int16 n, string memory text) Root(string.concat(text, "!")) {
        right = n;
        early = -3;
        note(3);
    }
}

contract Heir is Left, Right {
    enum Mood { Calm, Cross }

    uint64 public constant SCALE = 2 ** 40 + 5;
    bytes32 public constant TAG = keccak256("taghello");
    string public constant GREETING = "hello";

    uint32 public override limit;

    bool public immutable flag;
    int24 public immutable small;
    int256 public immutable wide;
    bytes5 public immutable word;
    address public immutable who;
    Mood public immutable mood;
    Root public immutable peer;
    uint16 public immutable unset;
    int24 public immutable before;

    constructor(int24 n, bytes5 given, string memory text) payable Left(7) Right(-2, text) {
        before = small;
        flag = n < 0;
        small = n;
        wide = doubled() * early;
        word = given;
        who = msg.sender;
        mood = Mood.Cross;
        peer = Heir(address(this));
        limit = uint32(msg.value);
        note(4);
    }

    function weight() internal view override(Root, Left) returns (uint256) { return Left.weight(); }

    function doubled() internal view returns (int256) { return int256(small) * 2; }

    function name() public view override returns (string memory) { return string.concat(label, " ", GREETING); }

    function viaBase() public view returns (uint256, string memory, uint32) {
        return (peer.score(2), peer.name(), peer.limit());
    }

    function all() public view returns (bool, int24, int256, bytes5, Mood, bool) {
        return (!flag, small + 1, doubled(), ~word, mood, small < 0);
    }

    function raise() public { limit += 1; }
    function raiseBy(uint32 n) public { limit += n; }

    function selectors() public pure returns (bytes4, bytes4) { return (this.raise.selector, Root.score.selector); }
}
