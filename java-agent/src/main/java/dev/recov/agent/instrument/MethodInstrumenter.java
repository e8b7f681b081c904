package dev.recov.agent.instrument;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.analysis.AnalyzerException;

/**
 * Adds probes to one method. The core runs the method's bytecode again, so only what it cannot
 * derive is recorded: arguments, heap reads, call results and exceptions.
 */
final class MethodInstrumenter {
  private final String owner;
  private final MethodNode method;
  private final ProbeCode probes;
  private final Constructions constructions;
  private final HandlerProbes handlers;

  /** Throws, with the method untouched, if it cannot take probes. */
  MethodInstrumenter(String owner, MethodNode method, boolean framed) throws AnalyzerException {
    this.owner = owner;
    this.method = method;
    probes = new ProbeCode(method.maxLocals);
    constructions = new Constructions(owner, method);
    handlers = new HandlerProbes(method, probes, framed);
  }

  /** {@code secrets} may be null. */
  void instrument(int id, SecretProbes secrets) {
    List<AbstractInsnNode> original = new ArrayList<>();
    Set<AbstractInsnNode> backwardJumps = new HashSet<>();
    Set<LabelNode> passed = new HashSet<>();
    for (AbstractInsnNode node : method.instructions) {
      if (node instanceof FrameNode frame) {
        frame.local = probes.withProbeLocals(frame.local);
      } else if (node instanceof LabelNode label) {
        passed.add(label);
      } else if (node.getOpcode() >= 0) {
        original.add(node);
        for (LabelNode target : Instructions.targets(node)) {
          if (passed.contains(target)) {
            backwardJumps.add(node);
          }
        }
      }
    }
    handlers.add(original, constructions);
    for (AbstractInsnNode instruction : original) {
      probeBefore(instruction, backwardJumps.contains(instruction));
      probeAfter(instruction);
    }
    if (secrets != null) {
      secrets.add(owner, method, original);
    }
    method.instructions.insert(prologue(id));
    method.maxLocals = probes.maxLocals();
    method.maxStack += ProbeCode.EXTRA_STACK;
  }

  private InsnList prologue(int id) {
    InsnList code = probes.enter(id);
    int slot = (method.access & Opcodes.ACC_STATIC) == 0 ? 1 : 0;
    if (slot == 1 && !method.name.equals("<init>")) {
      code.add(probes.local(0, ProbeCode.OBJECT));
    }
    for (Type parameter : Type.getArgumentTypes(method.desc)) {
      code.add(probes.local(slot, parameter));
      slot += parameter.getSize();
    }
    return code;
  }

  private void probeBefore(AbstractInsnNode instruction, boolean jumpsBack) {
    int opcode = instruction.getOpcode();
    if (opcode == Opcodes.IF_ACMPEQ || opcode == Opcodes.IF_ACMPNE) {
      method.instructions.insertBefore(instruction, probes.compare());
    } else if (jumpsBack) {
      // Without this, nothing would say how far a loop had got when the trace ended.
      method.instructions.insertBefore(instruction, probes.mark());
    } else if (Instructions.isReturn(instruction)) {
      method.instructions.insertBefore(instruction, probes.exit());
    }
  }

  private void probeAfter(AbstractInsnNode instruction) {
    Type result = Instructions.recordedResult(instruction);
    if (Constructions.isConstructorCall(instruction)) {
      method.instructions.insert(instruction, constructions.probeAfter(instruction, probes));
    } else if (instruction.getOpcode() == Opcodes.MONITORENTER) {
      probeInsideMonitor(instruction);
    } else if (result != null) {
      method.instructions.insert(
          instruction, result.getSort() == Type.VOID ? probes.mark() : probes.top(result));
    }
  }

  /** The unlocking handler must cover the probe, or the JIT finds the monitors unbalanced. */
  private void probeInsideMonitor(AbstractInsnNode monitorEnter) {
    LabelNode locked = new LabelNode();
    AbstractInsnNode body = Instructions.at(monitorEnter.getNext());
    for (TryCatchBlockNode block : method.tryCatchBlocks) {
      if (Instructions.at(block.start) == body) {
        block.start = locked;
      }
    }
    InsnList probe = probes.mark();
    probe.insert(locked);
    method.instructions.insert(monitorEnter, probe);
  }
}
