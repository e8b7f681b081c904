package dev.recov.agent.instrument;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LocalVariableNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Tells the core which texts are secret: those that pass through what {@code redact} names. */
final class SecretProbes {
  private static final Set<String> FILLED_LATER = Set.of("[C", "Ljava/lang/StringBuilder;");

  private final SecretNames secretNames;

  SecretProbes(SecretNames secretNames) {
    this.secretNames = secretNames;
  }

  /** {@code original} are the method's instructions without probes. */
  void add(String owner, MethodNode method, List<AbstractInsnNode> original) {
    boolean isAllSecret = names(owner);
    for (AbstractInsnNode node : original) {
      int opcode = node.getOpcode();
      boolean takesOne = false;
      boolean givesOne = false;
      if (node instanceof FieldInsnNode field && isText(Type.getType(field.desc))) {
        boolean isSecret = names(field.name) || names(field.owner);
        givesOne = isSecret && (opcode == Opcodes.GETFIELD || opcode == Opcodes.GETSTATIC);
        takesOne = isSecret && !givesOne;
      } else if (node instanceof MethodInsnNode call && isText(Type.getReturnType(call.desc))) {
        givesOne = names(call.name) || names(call.owner);
      } else if (opcode == Opcodes.ARETURN) {
        takesOne = names(method.name) || isAllSecret;
      }
      if (takesOne) {
        method.instructions.insertBefore(node, ProbeCode.secret(new InsnNode(Opcodes.DUP)));
      } else if (givesOne) {
        method.instructions.insert(node, ProbeCode.secret(new InsnNode(Opcodes.DUP)));
      }
    }
    addForVariables(method, new HashSet<>(original), isAllSecret);
  }

  /** Parameters are probed at the entry, and other variables after each store. */
  private void addForVariables(
      MethodNode method, Set<AbstractInsnNode> original, boolean isAllSecret) {
    for (LocalVariableNode variable :
        method.localVariables == null ? List.<LocalVariableNode>of() : method.localVariables) {
      if (!names(variable.name) || !isText(Type.getType(variable.desc))) {
        continue;
      }
      for (AbstractInsnNode node = before(variable.start);
          node != null && node != variable.end;
          node = node.getNext()) {
        if (node instanceof VarInsnNode use
            && use.var == variable.index
            && original.contains(use)) {
          if (use.getOpcode() == Opcodes.ASTORE) {
            method.instructions.insert(
                use, ProbeCode.secret(new VarInsnNode(Opcodes.ALOAD, use.var)));
          } else if (use.getOpcode() == Opcodes.ALOAD && FILLED_LATER.contains(variable.desc)) {
            addAfterCalls(method, use, original);
          }
        }
      }
    }
    InsnList atEntry = new InsnList();
    int slot = (method.access & Opcodes.ACC_STATIC) == 0 ? 1 : 0;
    for (Type parameter : Type.getArgumentTypes(method.desc)) {
      if (isText(parameter) && (isAllSecret || namesParameter(method, slot))) {
        atEntry.add(ProbeCode.secret(new VarInsnNode(Opcodes.ALOAD, slot)));
      }
      slot += parameter.getSize();
    }
    method.instructions.insert(atEntry);
  }

  /** Those that may have filled it. Up to the next label, the variable is sure to be assigned. */
  private static void addAfterCalls(
      MethodNode method, VarInsnNode load, Set<AbstractInsnNode> original) {
    for (AbstractInsnNode node = load;
        node != null && node.getOpcode() >= 0;
        node = node.getNext()) {
      if (node instanceof VarInsnNode store
          && store.getOpcode() >= Opcodes.ISTORE
          && original.contains(node)) {
        return;
      }
      if (node instanceof MethodInsnNode && original.contains(node)) {
        method.instructions.insert(
            node, ProbeCode.secret(new VarInsnNode(Opcodes.ALOAD, load.var)));
      }
    }
  }

  private boolean namesParameter(MethodNode method, int slot) {
    return method.localVariables != null
        && method.localVariables.stream().anyMatch(one -> one.index == slot && names(one.name));
  }

  /** The store that gives a variable its first value comes just before its range. */
  private static AbstractInsnNode before(AbstractInsnNode start) {
    AbstractInsnNode node = start;
    while (node.getOpcode() < 0 && node.getPrevious() != null) {
      node = node.getPrevious();
    }
    return node;
  }

  private boolean names(String name) {
    return secretNames.test(name);
  }

  private static boolean isText(Type type) {
    return type.getSort() == Type.OBJECT || type.getDescriptor().equals("[C");
  }
}
