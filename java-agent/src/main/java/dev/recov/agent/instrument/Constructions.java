package dev.recov.agent.instrument;

import java.util.IdentityHashMap;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.BasicInterpreter;
import org.objectweb.asm.tree.analysis.BasicValue;
import org.objectweb.asm.tree.analysis.Frame;
import org.objectweb.asm.tree.analysis.Interpreter;

/** Tracks objects whose constructor has not run yet, which the verifier lets no probe touch. */
final class Constructions {
  private static final BasicValue UNFINISHED_THIS = unfinished("this");

  private final Map<AbstractInsnNode, Frame<BasicValue>> frames = new IdentityHashMap<>();
  private final boolean inConstructor;

  Constructions(String owner, MethodNode method) throws AnalyzerException {
    inConstructor = method.name.equals("<init>");
    AbstractInsnNode[] instructions = method.instructions.toArray();
    if (inConstructor || anyIsConstructorCall(instructions)) {
      Frame<BasicValue>[] found = new Tracker(new Values(method)).analyze(owner, method);
      for (int index = 0; index < instructions.length; index++) {
        frames.put(instructions[index], found[index]);
      }
    }
  }

  /** What the verifier demands of a handler that covers an instruction. */
  enum Phase {
    BEFORE_SUPER,
    NORMAL,
    UNCOVERABLE
  }

  static boolean isConstructorCall(AbstractInsnNode instruction) {
    return instruction instanceof MethodInsnNode call && call.name.equals("<init>");
  }

  Phase phaseOf(AbstractInsnNode instruction) {
    if (!inConstructor) {
      return Phase.NORMAL;
    }
    Frame<BasicValue> frame = frames.get(instruction);
    if (frame == null || isConstructorCall(instruction) && initialisesThis(instruction)) {
      return Phase.UNCOVERABLE;
    }
    if (UNFINISHED_THIS.equals(frame.getLocal(0))) {
      return Phase.BEFORE_SUPER;
    }
    boolean movedElsewhere = localHolding(frame, UNFINISHED_THIS) >= 0;
    for (int index = 0; index < frame.getStackSize(); index++) {
      movedElsewhere |= UNFINISHED_THIS.equals(frame.getStack(index));
    }
    return movedElsewhere ? Phase.UNCOVERABLE : Phase.NORMAL;
  }

  /** The probe for after a constructor call: it records the new object if a copy is at hand. */
  InsnList probeAfter(AbstractInsnNode call, ProbeCode probes) {
    Frame<BasicValue> frame = frames.get(call);
    if (frame == null) {
      return probes.mark();
    }
    int receiver = receiverIndex(frame, call);
    BasicValue object = frame.getStack(receiver);
    int local = localHolding(frame, object);
    if (initialisesThis(call)) {
      return local >= 0 ? probes.initialised(local) : probes.mark();
    }
    if (receiver > 0 && object.equals(frame.getStack(receiver - 1))) {
      return probes.top(ProbeCode.OBJECT);
    }
    return local >= 0 ? probes.local(local, ProbeCode.OBJECT) : probes.mark();
  }

  private boolean initialisesThis(AbstractInsnNode call) {
    Frame<BasicValue> frame = frames.get(call);
    return UNFINISHED_THIS.equals(frame.getStack(receiverIndex(frame, call)));
  }

  private static boolean anyIsConstructorCall(AbstractInsnNode[] instructions) {
    for (AbstractInsnNode instruction : instructions) {
      if (isConstructorCall(instruction)) {
        return true;
      }
    }
    return false;
  }

  private static int receiverIndex(Frame<BasicValue> frame, AbstractInsnNode call) {
    return frame.getStackSize() - Type.getArgumentCount(((MethodInsnNode) call).desc) - 1;
  }

  private static int localHolding(Frame<BasicValue> frame, BasicValue object) {
    for (int slot = 0; slot < frame.getLocals(); slot++) {
      if (object.equals(frame.getLocal(slot))) {
        return slot;
      }
    }
    return -1;
  }

  /** Each unfinished object gets a made-up type of its own, which no class can have. */
  private static BasicValue unfinished(String name) {
    return new BasicValue(Type.getObjectType("unfinished." + name));
  }

  private static final class Values extends BasicInterpreter {
    private final MethodNode method;

    Values(MethodNode method) {
      super(Opcodes.ASM9);
      this.method = method;
    }

    @Override
    public BasicValue newParameterValue(boolean isInstanceMethod, int local, Type type) {
      return local == 0 && method.name.equals("<init>") ? UNFINISHED_THIS : newValue(type);
    }

    @Override
    public BasicValue newOperation(AbstractInsnNode instruction) throws AnalyzerException {
      return instruction.getOpcode() == Opcodes.NEW
          ? unfinished(Integer.toString(method.instructions.indexOf(instruction)))
          : super.newOperation(instruction);
    }
  }

  private static final class Tracker extends Analyzer<BasicValue> {
    Tracker(Values values) {
      super(values);
    }

    @Override
    protected Frame<BasicValue> newFrame(int locals, int stack) {
      return new FinishingFrame(locals, stack);
    }

    @Override
    protected Frame<BasicValue> newFrame(Frame<? extends BasicValue> frame) {
      return newFrame(frame.getLocals(), frame.getMaxStackSize()).init(frame);
    }
  }

  /** A constructor call finishes every copy of its receiver. */
  private static final class FinishingFrame extends Frame<BasicValue> {
    FinishingFrame(int locals, int stack) {
      super(locals, stack);
    }

    @Override
    public void execute(AbstractInsnNode instruction, Interpreter<BasicValue> interpreter)
        throws AnalyzerException {
      if (isConstructorCall(instruction)) {
        BasicValue object = getStack(receiverIndex(this, instruction));
        for (int slot = 0; slot < getLocals(); slot++) {
          if (object.equals(getLocal(slot))) {
            setLocal(slot, BasicValue.REFERENCE_VALUE);
          }
        }
        for (int index = 0; index < getStackSize(); index++) {
          if (object.equals(getStack(index))) {
            setStack(index, BasicValue.REFERENCE_VALUE);
          }
        }
      }
      super.execute(instruction, interpreter);
    }
  }
}
