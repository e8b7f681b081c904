/** Each frame of a recursion has variables of its own, and a parameter comes from its call. */
public class RecursiveTree {
  int size;
  RecursiveTree left;
  RecursiveTree right;

  static RecursiveTree build(int depth) {
    RecursiveTree node = new RecursiveTree(); // [node]
    // why#1 depth => recorded at root, value 2
    // why#2 depth => recorded at left, value 1
    // why depth => recorded at right, value 0
    // slice#1 --data-only depth => levels root
    int own = 1; // [leaf]
    if (depth > 0) {
      own = 10 * depth; // [inner]
      node.left = build(depth - 1); // [left]
      node.right = build(depth - 1); // [right]
    }
    node.size = own; // [size]
    // why own => recorded at inner, value 20
    // why#1 own => recorded at leaf, value 1
    // why#3 own => recorded at inner, value 10
    // why node.size => recorded at node, value 0
    // history own => leaf inner
    return node; // [return]
  }

  public static void main(String[] args) {
    int levels = 2; // [levels]
    RecursiveTree tree = build(levels); // [root]
    // why --call build => recorded at return
    System.out.println(tree.left.size);
    // why tree.left.size => recorded at size, value 10
    // why tree.right.left => recorded at left
    // why tree.left.left.left => recorded at node, value null
  }
}
