package dev.recov.agent.instrument;

import java.util.concurrent.atomic.AtomicInteger;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.analysis.AnalyzerException;

/**
 * Adds probes to a class, leaving out any method that cannot take them. It adds no member, and
 * extends the existing stack map frames rather than computing new ones, so it loads no class.
 * Internal to the agent.
 */
public final class ClassInstrumenter {
  private final AtomicInteger nextMethod = new AtomicInteger();
  private final SecretProbes secrets;

  /** Variables with the secret names get further probes. */
  public ClassInstrumenter(SecretNames secretNames) {
    secrets = secretNames.isEmpty() ? null : new SecretProbes(secretNames);
  }

  /** Instruments a class file; throws if the class as a whole cannot take probes. */
  public InstrumentedClass instrument(byte[] original) {
    ClassReader reader = new ClassReader(original);
    ClassNode node = parse(reader);
    String[] skipped = new String[node.methods.size()];
    int firstMethod = nextMethod.getAndAdd(skipped.length);
    for (int index = 0; index < skipped.length; index++) {
      MethodNode method = node.methods.get(index);
      try {
        if (method.instructions.size() > 0) {
          boolean framed = (node.version & 0xffff) >= Opcodes.V1_6;
          new MethodInstrumenter(node.name, method, framed)
              .instrument(firstMethod + index, secrets);
        }
      } catch (AnalyzerException e) {
        skipped[index] = e.getMessage();
      }
    }
    while (true) {
      try {
        ClassWriter writer = new ClassWriter(reader, 0);
        node.accept(writer);
        return new InstrumentedClass(writer.toByteArray(), firstMethod, skipped);
      } catch (MethodTooLargeException e) {
        int index = indexOf(node, e);
        if (skipped[index] != null) {
          throw e;
        }
        skipped[index] = "with probes it would exceed the JVM's 64 KB limit";
        node.methods.set(index, parse(reader).methods.get(index));
      }
    }
  }

  private static ClassNode parse(ClassReader reader) {
    ClassNode node = new ClassNode();
    reader.accept(node, ClassReader.EXPAND_FRAMES);
    return node;
  }

  private static int indexOf(ClassNode node, MethodTooLargeException tooLarge) {
    for (int index = 0; index < node.methods.size(); index++) {
      MethodNode method = node.methods.get(index);
      if (method.name.equals(tooLarge.getMethodName())
          && method.desc.equals(tooLarge.getDescriptor())) {
        return index;
      }
    }
    throw tooLarge;
  }
}
