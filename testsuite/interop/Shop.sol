// SPDX-License-Identifier: UNLICENSED
pragma solidity ^0.8.0;

// What this file needs to know of Token.ct.
interface Token {
    function name() external view returns (string memory);
    function decimals() external view returns (uint8);
    function transferFrom(address from, address to, uint256 value) external returns (bool);
}

// Sells anything that has a name, at one unit of the token for each letter.
contract Shop {
    struct Order {
        address buyer;
        string[] items;
        uint256 total;
    }

    error Nameless(uint256 position);

    Token private immutable token;

    constructor(Token currency) {
        token = currency;
    }

    function describeCurrency() external view returns (string memory, uint8) {
        return (token.name(), token.decimals());
    }

    function quote(string[] memory items) public pure returns (uint256 total) {
        for (uint256 i = 0; i < items.length; i++) {
            if (bytes(items[i]).length == 0) revert Nameless(i);
            total += bytes(items[i]).length;
        }
    }

    function sell(address buyer, string[] memory items) external returns (Order memory) {
        uint256 total = quote(items);
        require(token.transferFrom(buyer, address(this), total));
        return Order(buyer, items, total);
    }
}
