package dev.recov.agent.instrument;

import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;

/** Facts about single instructions. */
final class Instructions {
  private Instructions() {}

  /**
   * The type of what is recorded after an instruction: void if only that it completed, and null if
   * the core derives its outcome. The core's side is {@code Follower::advance}.
   */
  static Type recordedResult(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    if (opcode >= Opcodes.IASTORE && opcode <= Opcodes.SASTORE) {
      return Type.VOID_TYPE;
    }
    if (instruction instanceof MethodInsnNode call) {
      return Type.getReturnType(call.desc);
    }
    return switch (opcode) {
      case Opcodes.IALOAD, Opcodes.BALOAD, Opcodes.CALOAD, Opcodes.SALOAD, Opcodes.INSTANCEOF ->
          Type.INT_TYPE;
      case Opcodes.LALOAD -> Type.LONG_TYPE;
      case Opcodes.FALOAD -> Type.FLOAT_TYPE;
      case Opcodes.DALOAD -> Type.DOUBLE_TYPE;
      case Opcodes.AALOAD, Opcodes.NEWARRAY, Opcodes.ANEWARRAY, Opcodes.MULTIANEWARRAY ->
          ProbeCode.OBJECT;
      case Opcodes.GETFIELD, Opcodes.GETSTATIC -> Type.getType(((FieldInsnNode) instruction).desc);
      case Opcodes.PUTFIELD,
          Opcodes.PUTSTATIC,
          Opcodes.NEW,
          Opcodes.CHECKCAST,
          Opcodes.MONITORENTER ->
          Type.VOID_TYPE;
      case Opcodes.INVOKEDYNAMIC -> Type.getReturnType(((InvokeDynamicInsnNode) instruction).desc);
      case Opcodes.LDC -> resolvedConstant(((LdcInsnNode) instruction).cst);
      default -> null;
    };
  }

  static List<LabelNode> targets(AbstractInsnNode instruction) {
    List<LabelNode> targets = new ArrayList<>();
    if (instruction instanceof JumpInsnNode jump) {
      targets.add(jump.label);
    } else if (instruction instanceof TableSwitchInsnNode table) {
      targets.addAll(table.labels);
      targets.add(table.dflt);
    } else if (instruction instanceof LookupSwitchInsnNode lookup) {
      targets.addAll(lookup.labels);
      targets.add(lookup.dflt);
    }
    return targets;
  }

  static boolean isReturn(AbstractInsnNode instruction) {
    return instruction.getOpcode() >= Opcodes.IRETURN && instruction.getOpcode() <= Opcodes.RETURN;
  }

  static boolean fallsThrough(AbstractInsnNode instruction) {
    return switch (instruction.getOpcode()) {
      case Opcodes.GOTO, Opcodes.RET, Opcodes.ATHROW, Opcodes.TABLESWITCH, Opcodes.LOOKUPSWITCH ->
          false;
      default -> !isReturn(instruction);
    };
  }

  /** The first real instruction at or after a node, past labels, lines and frames. */
  static AbstractInsnNode at(AbstractInsnNode node) {
    AbstractInsnNode real = node;
    while (real != null && real.getOpcode() < 0) {
      real = real.getNext();
    }
    return real;
  }

  private static Type resolvedConstant(Object constant) {
    if (constant instanceof ConstantDynamic dynamic) {
      return Type.getType(dynamic.getDescriptor());
    }
    return constant instanceof Number || constant instanceof String ? null : ProbeCode.OBJECT;
  }
}
