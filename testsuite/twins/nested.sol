// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

enum Side { Buy, Sell }
struct Cell { int8 tag; string name; int40[] marks; uint16[3] corner; bytes3 word; }
struct Account { uint8 level; mapping(address => int64) allowed; uint128[] history; bool open; }
struct Tree { uint8 value; Tree[] children; }

contract Nested {
    uint8 first;
    Cell[] public cells;
    Cell[2] public pair;
    int24[][2][] public cube;
    mapping(int8 => mapping(bytes3 => string[])) public names;
    mapping(bool => mapping(Side => mapping(bytes => mapping(Nested => int16[2])))) public byKeys;
    mapping(uint8 => Account) public accounts;
    mapping(uint8 => uint8)[2] public ledgers;
    Side[] public sides;
    bool[33] public flags;
    Tree tree;
    uint8 last;

    function addCell(Cell memory cell) public returns (uint256) { cells.push(cell); return cells.length; }

    function takeCell() public returns (Cell memory cell) {
        if (cells.length > 0) cell = cells[cells.length - 1];
        cells.pop();
    }

    function dropCell() public { cells.pop(); }
    function clearCell(uint8 i) public { delete cells[i % 3]; }
    function clearCells() public { delete cells; }
    function allCells() public view returns (Cell[] memory, Cell[2] memory) { return (cells, pair); }
    function copyCell(uint8 from, uint8 to) public { pair[to % 3] = cells[from % 3]; }

    function swapPair() public {
        Cell memory old = pair[0];
        pair[0] = pair[1];
        pair[1] = old;
    }

    function pairToCells() public {
        delete cells;
        cells.push(pair[1]);
        cells.push(pair[0]);
    }

    function clearPair() public { delete pair; }

    function mark(uint8 i, int40 n) public returns (int40) {
        Cell storage cell = cells[i % 3];
        cell.marks.push(n);
        cell.marks[0] -= 1;
        cell.tag -= 1;
        cell.corner[cell.marks.length % 3] |= 0x8001;
        cell.name = string.concat(cell.name, "0123456789");
        return cell.marks[0];
    }

    function unmark(uint8 i) public returns (int40 n) {
        int40[] storage marks = cells[i % 3].marks;
        if (marks.length > 0) n = marks[marks.length - 1];
        marks.pop();
    }

    function totals() public view returns (int256 sum, uint256 letters) {
        for (uint256 i; i < cells.length; i++) {
            letters += bytes(cells[i].name).length;
            for (uint256 j; j < cells[i].marks.length; j++) sum += cells[i].marks[j];
        }
    }

    function setCube(int24[][2][] memory value) public { cube = value; }
    function growCube(uint8 i, int24 n) public { cube[i % 3][i % 2].push(n); }

    function shrinkCube() public returns (int24[][2] memory rows) {
        if (cube.length > 0) rows = cube[cube.length - 1];
        cube.pop();
    }

    function clearRow(uint8 i) public { delete cube[i % 3][i % 2]; }

    function addName(int8 a, bytes3 b, string memory name) public { names[a][b].push(name); }

    function takeName(int8 a, bytes3 b) public returns (string memory name) {
        string[] storage list = names[a][b];
        if (list.length > 0) name = list[list.length - 1];
        list.pop();
    }

    function clearNames(int8 a, bytes3 b) public { delete names[a][b]; }

    function setByKeys(bool a, Side b, bytes memory c, Nested d, int16 n) public { byKeys[a][b][c][d] = [n, -1]; }

    function open(uint8 id, int64 n) public {
        Account storage account = accounts[id];
        account.level += 1;
        account.allowed[msg.sender] = n;
        account.history.push(uint128(int128(n)));
        account.open = true;
        ledgers[id % 2][id] += 1;
    }

    function close(uint8 id) public returns (int64) {
        delete accounts[id];
        return accounts[id].allowed[msg.sender];
    }

    function toggle(uint8 i) public {
        flags[i % 34] = !flags[i % 34];
        sides.push(Side(i % 2));
        first = i;
        last = ~i;
    }

    function clearSmall() public { delete flags; delete sides[0]; delete first; }

    function plant(uint8 depth) public { delete tree; grow(tree, depth % 3); }
    function fell() public { delete tree; }
    function weigh() public view returns (uint256) { return weight(tree); }

    function grow(Tree storage node, uint8 depth) internal {
        node.value = depth + 1;
        for (uint8 i; i < depth; i++) grow(node.children.push(), depth - 1);
    }

    function weight(Tree storage node) internal view returns (uint256 sum) {
        sum = node.value;
        for (uint256 i; i < node.children.length; i++) sum += 2 * weight(node.children[i]);
    }
}
