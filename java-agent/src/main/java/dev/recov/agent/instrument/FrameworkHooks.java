package dev.recov.agent.instrument;

import dev.recov.runtime.Failures;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Makes a test framework call {@link Failures} just before it tells its listeners of a result. By
 * then it has judged the test, so an exception that the test expected is no failure.
 */
public final class FrameworkHooks extends ClassVisitor {
  /** A part of a method's name and descriptor, and the hook that is given its first arguments. */
  private record Hook(String method, String target, int arguments) {}

  private static final List<Hook> TEST_NG =
      List.of(new Hook("Listeners(Lorg/testng/ITestResult;", "testNg", 1));
  private static final Map<String, List<Hook>> HOOKS =
      Map.of(
          "org/junit/runner/notification/RunNotifier",
          List.of(
              new Hook("fireTestStarted(", "started", 0),
              new Hook("fireTestFailure(", "junit4", 1),
              new Hook("fireTestAssumptionFailed(", "junit4Skipped", 1),
              new Hook("fireTestFinished(", "junit4Finished", 1)),
          "org/junit/platform/launcher/core/ExecutionListenerAdapter",
          List.of(
              new Hook("executionStarted(", "started", 0),
              new Hook("executionFinished(", "junitPlatform", 2)),
          "org/testng/internal/TestListenerHelper",
          TEST_NG,
          "org/testng/internal/Invoker",
          TEST_NG);

  private final List<Hook> hooks;

  private FrameworkHooks(ClassVisitor next, List<Hook> hooks) {
    super(Opcodes.ASM9, next);
    this.hooks = hooks;
  }

  /** The class with its hooks, or null if it needs none. */
  public static byte[] addTo(String name, byte[] bytes) {
    List<Hook> hooks = HOOKS.get(name);
    if (hooks == null) {
      return null;
    }
    ClassReader reader = new ClassReader(bytes);
    ClassWriter writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS);
    reader.accept(new FrameworkHooks(writer, hooks), 0);
    return writer.toByteArray();
  }

  @Override
  public MethodVisitor visitMethod(
      int access, String name, String descriptor, String signature, String[] exceptions) {
    MethodVisitor next = super.visitMethod(access, name, descriptor, signature, exceptions);
    for (Hook hook : hooks) {
      if ((name + descriptor).contains(hook.method())) {
        return calling(hook, (access & Opcodes.ACC_STATIC) == 0 ? 1 : 0, next);
      }
    }
    return next;
  }

  /** {@code first} is the slot of the method's first argument. */
  private MethodVisitor calling(Hook hook, int first, MethodVisitor next) {
    return new MethodVisitor(api, next) {
      @Override
      public void visitCode() {
        super.visitCode();
        for (int slot = first; slot < first + hook.arguments(); slot++) {
          super.visitVarInsn(Opcodes.ALOAD, slot);
        }
        String taking = "(" + "Ljava/lang/Object;".repeat(hook.arguments()) + ")V";
        String owner = Type.getInternalName(Failures.class);
        super.visitMethodInsn(Opcodes.INVOKESTATIC, owner, hook.target(), taking, false);
      }
    };
  }
}
