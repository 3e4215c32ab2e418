// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

error Refused(uint256 code);
error Reentered();

contract Counter {
    uint256 public count;
    address public caller;

    function add(uint256 n) public payable returns (uint256) {
        require(n != 13, Refused(n));
        count += n + msg.value;
        caller = msg.sender;
        return count;
    }
}

function passOn(bool ok, bytes memory output) pure {
    if (!ok) assembly { revert(add(output, 32), mload(output)) }
}

contract Proxy {
    address public immutable code;
    event Received(uint256 amount);

    constructor(address target) { code = target; }

    receive() external payable { emit Received(msg.value); }

    fallback(bytes calldata) external payable returns (bytes memory) {
        (bool ok, bytes memory output) = code.delegatecall(msg.data);
        passOn(ok, output);
        return output;
    }
}

contract Parrot {
    bytes answer;

    function teach(bytes memory data) public { answer = data; }

    fallback(bytes calldata) external returns (bytes memory) { return answer; }
}

interface Oracle {
    function flag() external view returns (bool);
    function pair() external view returns (int8, string memory);
    function nothing() external;
}

contract Child {
    address public immutable parent;
    uint256 public immutable size;

    constructor(string memory name) payable {
        require(bytes(name).length != 0, "no name");
        parent = msg.sender;
        size = bytes(name).length + msg.value;
    }
}

contract Caller {
    uint8 public depth;
    bool transient held;

    modifier locked() {
        require(!held, Reentered());
        held = true;
        _;
        held = false;
    }

    function add(Counter counter, uint256 n) public payable returns (uint256, uint256, address) {
        uint256 total = counter.add{value: msg.value}(n);
        return (total, counter.count(), counter.caller());
    }

    function peek(address counter) public view returns (bool ok) {
        (ok, ) = counter.staticcall(abi.encodeWithSignature("count()"));
    }

    function flag(Oracle oracle) public view returns (bool) { return oracle.flag(); }
    function pair(Oracle oracle) public view returns (int8, string memory) { return oracle.pair(); }
    function nothing(Oracle oracle) public { oracle.nothing(); }
    function dropsResult(Oracle oracle) public view { oracle.flag(); }

    function pay(address to) public payable returns (uint256) {
        (bool ok, bytes memory output) = to.call{value: msg.value}("");
        passOn(ok, output);
        return to.balance;
    }

    function raw(address to, bytes memory data) public returns (bool, bytes memory) { return to.call(data); }

    function create(string memory name) public payable returns (Child, uint256, bool) {
        Child child = new Child{value: msg.value}(name);
        return (child, child.size(), address(child).code.length > 0);
    }

    function createSalted(bytes32 salt, string memory name) public returns (address, uint256) {
        Child child = new Child{salt: keccak256(abi.encode(salt, depth))}(name);
        unchecked { depth += 1; }
        return (child.parent(), child.size());
    }

    function whoCalls() public view returns (address) { return msg.sender; }
    function throughThis() public view returns (address, address) { return (whoCalls(), this.whoCalls()); }

    function guarded(uint8 again) public locked returns (uint8) {
        if (again == 1) return inner();
        if (again == 2) return this.guarded(0);
        return 7;
    }

    function inner() internal locked returns (uint8) { return 9; }

    function inTurn() public returns (uint8) { return inner() + guarded(0) + inner(); }

    function survives() public locked returns (bool, bytes memory) {
        return address(this).call(abi.encodeWithSignature("inTurn()"));
    }
}
