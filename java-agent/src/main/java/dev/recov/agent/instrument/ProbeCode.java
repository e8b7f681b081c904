package dev.recov.agent.instrument;

import dev.recov.runtime.Probes;
import dev.recov.runtime.ThreadLog;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * The instructions that call probes, and the three locals that they use. Those come after the
 * method's own, whose numbers appear in the text of a NullPointerException.
 */
final class ProbeCode {
  static final Type OBJECT = Type.getType(Object.class);
  static final int EXTRA_STACK = 5;

  private static final String PROBES = Type.getInternalName(Probes.class);
  private static final Type LOG = Type.getType(ThreadLog.class);

  private final int logSlot;

  ProbeCode(int firstFreeSlot) {
    logSlot = firstFreeSlot;
  }

  int serialSlot() {
    return logSlot + 1;
  }

  int exceptionSlot() {
    return logSlot + 3;
  }

  int maxLocals() {
    return exceptionSlot() + 1;
  }

  /** A frame's locals, padded, with the log and the serial after them. */
  List<Object> withProbeLocals(List<Object> locals) {
    List<Object> extended = new ArrayList<>(locals);
    int slots = 0;
    for (Object local : locals) {
      slots += Opcodes.LONG.equals(local) || Opcodes.DOUBLE.equals(local) ? 2 : 1;
    }
    for (; slots < logSlot; slots++) {
      extended.add(Opcodes.TOP);
    }
    extended.add(LOG.getInternalName());
    extended.add(Opcodes.LONG);
    return extended;
  }

  InsnList enter(int method) {
    return list(
        number(method), // method
        call("enter", "(I)" + LOG), // log
        new InsnNode(Opcodes.DUP), // log, log
        new VarInsnNode(Opcodes.ASTORE, logSlot), // log
        new FieldInsnNode(Opcodes.GETFIELD, LOG.getInternalName(), "serial", "J"), // serial
        new VarInsnNode(Opcodes.LSTORE, serialSlot()));
  }

  InsnList exit() {
    return list(log(), call("exit", "(" + LOG + ")V"));
  }

  InsnList mark() {
    return list(log(), call("mark", "(" + LOG + ")V"));
  }

  /** Records the value on top of the stack, and leaves it there. */
  InsnList top(Type type) {
    return value(new InsnNode(type.getSize() == 2 ? Opcodes.DUP2 : Opcodes.DUP), type);
  }

  InsnList local(int slot, Type type) {
    return value(new VarInsnNode(type.getOpcode(Opcodes.ILOAD), slot), type);
  }

  static InsnList secret(AbstractInsnNode load) {
    return list(load, call("secret", "(" + OBJECT + ")V"));
  }

  InsnList compare() {
    return list(
        new InsnNode(Opcodes.DUP2), log(), call("compare", "(" + OBJECT + OBJECT + LOG + ")V"));
  }

  InsnList initialised(int slot) {
    return list(
        new VarInsnNode(Opcodes.ALOAD, slot),
        log(),
        call("initialised", "(" + OBJECT + LOG + ")V"));
  }

  InsnList caught(int handler) {
    InsnList code = list(exception(), log(), serial(), number(handler));
    code.add(call("caught", "(Ljava/lang/Throwable;" + LOG + "JI)V"));
    return code;
  }

  InsnList unwound() {
    return list(
        exception(), log(), serial(), call("unwound", "(Ljava/lang/Throwable;" + LOG + "J)V"));
  }

  /** Notes a missing record without a call, as {@link ThreadLog#tick} describes. */
  InsnList lost(boolean frameIsGone) {
    InsnList code = list(log(), serial());
    if (frameIsGone) {
      code.add(list(new InsnNode(Opcodes.LCONST_1), new InsnNode(Opcodes.LSUB)));
    }
    code.add(new FieldInsnNode(Opcodes.PUTFIELD, LOG.getInternalName(), "tick", "J"));
    return code;
  }

  AbstractInsnNode exception() {
    return new VarInsnNode(Opcodes.ALOAD, exceptionSlot());
  }

  static InsnList list(AbstractInsnNode... instructions) {
    InsnList list = new InsnList();
    for (AbstractInsnNode instruction : instructions) {
      list.add(instruction);
    }
    return list;
  }

  private InsnList value(AbstractInsnNode load, Type type) {
    Type onStack = type.getSort() >= Type.ARRAY ? OBJECT : type;
    if (type.getSort() <= Type.INT) {
      onStack = Type.INT_TYPE;
    }
    return list(load, log(), call("value", "(" + onStack + LOG + ")V"));
  }

  private AbstractInsnNode log() {
    return new VarInsnNode(Opcodes.ALOAD, logSlot);
  }

  private AbstractInsnNode serial() {
    return new VarInsnNode(Opcodes.LLOAD, serialSlot());
  }

  private static AbstractInsnNode call(String probe, String descriptor) {
    return new MethodInsnNode(Opcodes.INVOKESTATIC, PROBES, probe, descriptor, false);
  }

  private static AbstractInsnNode number(int value) {
    return value <= Short.MAX_VALUE
        ? new IntInsnNode(Opcodes.SIPUSH, value)
        : new LdcInsnNode(value);
  }
}
