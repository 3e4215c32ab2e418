-- trees.ezc for Lua 5.4: the same trees in the same order, though Lua's nodes are larger.

local NODE_BYTES <const> = 24
local DEPTH <const> = 12
local TREE_BYTES <const> = ((2 << DEPTH) - 1) * NODE_BYTES

---@alias Tree [Tree|false, Tree|false]

---@param depth integer
---@return Tree
local function grow(depth)
  if depth == 0 then
    return { false, false }
  end
  return { grow(depth - 1), grow(depth - 1) }
end

---@param tree Tree
---@return integer
local function count(tree)
  if not tree[1] then
    return 1
  end
  return 1 + count(tree[1]) + count(tree[2])
end

local megabytes = tonumber(arg[1] or "10000")

local live = {}
while #live * TREE_BYTES < 20000000 do
  live[#live + 1] = grow(DEPTH)
end

local nodes = 0
while nodes * NODE_BYTES < megabytes * 1000000 do
  nodes = nodes + count(grow(DEPTH))
end

local live_nodes = 0
while #live ~= 0 do
  live_nodes = live_nodes + count(table.remove(live))
end
print(("%d short-lived nodes, %d live"):format(nodes, live_nodes))
