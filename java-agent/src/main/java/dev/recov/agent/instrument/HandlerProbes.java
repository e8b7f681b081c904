package dev.recov.agent.instrument;

import dev.recov.agent.instrument.Constructions.Phase;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;
import org.objectweb.asm.tree.analysis.AnalyzerException;

/** Records exceptions: a probe in each handler, and a handler for those that leave the method. */
final class HandlerProbes {
  private static final String THROWABLE = "java/lang/Throwable";

  private final MethodNode method;
  private final ProbeCode probes;
  private final boolean framed;

  /** Each handler's first instruction, and its first index in the exception table. */
  private final Map<AbstractInsnNode, Integer> handlers = new LinkedHashMap<>();

  HandlerProbes(MethodNode method, ProbeCode probes, boolean framed) throws AnalyzerException {
    this.method = method;
    this.probes = probes;
    this.framed = framed;
    for (int index = 0; index < method.tryCatchBlocks.size(); index++) {
      handlers.putIfAbsent(Instructions.at(method.tryCatchBlocks.get(index).handler), index);
    }
    if (!handlers.isEmpty()) {
      rejectOddHandlers();
    }
  }

  void add(List<AbstractInsnNode> original, Constructions constructions) {
    for (Map.Entry<AbstractInsnNode, Integer> handler : handlers.entrySet()) {
      InsnList probe = probes.caught(handler.getValue());
      method.instructions.insertBefore(
          handler.getKey(), guarded(probe, false, frameBefore(handler.getKey())));
    }
    coverWholeMethod(original, constructions);
  }

  /** A probe there would report an exception that never was, or part a `new` from its label. */
  private void rejectOddHandlers() throws AnalyzerException {
    for (AbstractInsnNode node : method.instructions) {
      if (node.getOpcode() < 0) {
        continue;
      }
      List<AbstractInsnNode> successors = new ArrayList<>(Instructions.targets(node));
      if (Instructions.fallsThrough(node)) {
        successors.add(node.getNext());
      }
      for (AbstractInsnNode successor : successors) {
        if (handlers.containsKey(Instructions.at(successor))) {
          throw new AnalyzerException(node, "it enters an exception handler without an exception");
        }
      }
      if (node.getOpcode() == Opcodes.NEW && handlers.containsKey(node)) {
        throw new AnalyzerException(node, "an exception handler starts with `new`");
      }
    }
  }

  private void coverWholeMethod(List<AbstractInsnNode> original, Constructions constructions) {
    LabelNode end = new LabelNode();
    method.instructions.add(end);
    Map<Phase, LabelNode> exits = new HashMap<>();
    TryCatchBlockNode open = null;
    Phase current = null;
    for (AbstractInsnNode instruction : original) {
      Phase phase = constructions.phaseOf(instruction);
      if (phase == current) {
        continue;
      }
      current = phase;
      LabelNode boundary = new LabelNode();
      method.instructions.insertBefore(instruction, boundary);
      if (open != null) {
        open.end = boundary;
        open = null;
      }
      // The verifier for frameless classes allows no handler over an unfinished `this`.
      if (phase == Phase.NORMAL || phase == Phase.BEFORE_SUPER && framed) {
        if (!exits.containsKey(phase)) {
          exits.put(phase, appendExit(phase));
        }
        open = new TryCatchBlockNode(boundary, end, exits.get(phase), null);
        method.tryCatchBlocks.add(open);
      }
    }
  }

  private LabelNode appendExit(Phase phase) {
    LabelNode exit = new LabelNode();
    method.instructions.add(exit);
    FrameNode frame = null;
    if (framed) {
      List<Object> own =
          phase == Phase.BEFORE_SUPER ? List.of(Opcodes.UNINITIALIZED_THIS) : List.of();
      frame = frame(probes.withProbeLocals(own), THROWABLE);
      method.instructions.add(frame);
    }
    method.instructions.add(guarded(probes.unwound(), true, frame));
    method.instructions.add(new InsnNode(Opcodes.ATHROW));
    return exit;
  }

  /**
   * Wraps a probe so that it cannot throw. On a full stack it would replace the program's
   * exception, and in javac's unlocking handler, which covers itself, it would loop for ever.
   */
  private InsnList guarded(InsnList probe, boolean leavesMethod, FrameNode handlerFrame) {
    LabelNode done = new LabelNode();
    InsnList code = new InsnList(); // exception
    code.add(new VarInsnNode(Opcodes.ASTORE, probes.exceptionSlot()));
    attempt(code, probe, done, handlerFrame);
    // This cannot throw, but the JIT assumes that it can, and would see a monitor left locked.
    attempt(code, probes.lost(leavesMethod), done, handlerFrame);
    code.add(done);
    if (handlerFrame != null) {
      code.add(frame(localsWithException(handlerFrame)));
    }
    code.add(probes.exception()); // exception
    return code;
  }

  /** Appends {@code try { body; goto done; } catch (any) {}}. */
  private void attempt(InsnList code, InsnList body, LabelNode done, FrameNode handlerFrame) {
    TryCatchBlockNode guard =
        new TryCatchBlockNode(new LabelNode(), new LabelNode(), new LabelNode(), null);
    method.tryCatchBlocks.add(0, guard);
    code.add(guard.start);
    code.add(body);
    code.add(ProbeCode.list(guard.end, new JumpInsnNode(Opcodes.GOTO, done), guard.handler));
    if (handlerFrame != null) {
      code.add(frame(localsWithException(handlerFrame), THROWABLE));
    }
    code.add(new InsnNode(Opcodes.POP));
  }

  private static List<Object> localsWithException(FrameNode handlerFrame) {
    List<Object> locals = new ArrayList<>(handlerFrame.local);
    locals.add(handlerFrame.stack.get(0));
    return locals;
  }

  private static FrameNode frame(List<Object> locals, Object... stack) {
    return new FrameNode(Opcodes.F_NEW, locals.size(), locals.toArray(), stack.length, stack);
  }

  private static FrameNode frameBefore(AbstractInsnNode instruction) {
    AbstractInsnNode node = instruction.getPrevious();
    while (node != null && node.getOpcode() < 0 && !(node instanceof FrameNode)) {
      node = node.getPrevious();
    }
    return node instanceof FrameNode frame ? frame : null;
  }
}
