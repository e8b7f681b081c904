package dev.recov.agent.instrument;

import dev.recov.runtime.Gates;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Makes the JDK call {@link Gates}. The probes do not branch, so no stack map frame changes. */
public final class GateProbes extends ClassVisitor {
  private static final String OBJECT = "Ljava/lang/Object;";
  private static final String CLASS = "Ljava/lang/Class;";
  private static final String STRING = "Ljava/lang/String;";
  private static final String FIELD = "Ljava/lang/reflect/Field;";
  private static final String LOOKUP = "Ljava/lang/invoke/MethodHandles$Lookup;";

  private enum Kind {
    REFLECTION,
    HANDLES,
    OFFSETS,
    UPDATER,
    SETTINGS,
    PROPERTIES
  }

  private static final Map<String, Kind> CLASSES =
      Map.of(
          "java/lang/reflect/Field", Kind.REFLECTION,
          "java/lang/invoke/MethodHandles$Lookup", Kind.HANDLES,
          "sun/misc/Unsafe", Kind.OFFSETS,
          "java/util/concurrent/atomic/AtomicIntegerFieldUpdater", Kind.UPDATER,
          "java/util/concurrent/atomic/AtomicLongFieldUpdater", Kind.UPDATER,
          "java/util/concurrent/atomic/AtomicReferenceFieldUpdater", Kind.UPDATER,
          "java/util/Locale", Kind.SETTINGS,
          "java/util/TimeZone", Kind.SETTINGS,
          "java/lang/System", Kind.SETTINGS,
          "java/util/Properties", Kind.PROPERTIES);

  private static final Set<String> SETTING_SETTERS =
      Set.of("setDefault", "setIn", "setOut", "setErr", "setProperties");

  /** The native methods that assign the final fields of {@code System}. */
  private static final Map<String, String> STREAM_SETTERS =
      Map.of("setIn0", "in", "setOut0", "out", "setErr0", "err");

  private static final Set<String> WRITES_ONE_KEY =
      Set.of(
          "put",
          "putIfAbsent",
          "remove",
          "replace",
          "merge",
          "compute",
          "computeIfAbsent",
          "computeIfPresent");
  private static final Set<String> WRITES_ANY_KEY = Set.of("putAll", "replaceAll", "clear");

  private final String owner;
  private final Kind kind;

  private GateProbes(ClassVisitor next, String owner) {
    super(Opcodes.ASM9, next);
    this.owner = owner;
    kind = CLASSES.get(owner);
  }

  /** Whether the JDK's class of this name, with slashes, has gates. */
  public static boolean hasGates(String name) {
    return CLASSES.containsKey(name);
  }

  /** The class with its probes. It must be one that has gates. */
  public static byte[] addTo(String name, byte[] bytes) {
    ClassReader reader = new ClassReader(bytes);
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(new GateProbes(writer, name), 0);
    return writer.toByteArray();
  }

  @Override
  public MethodVisitor visitMethod(
      int access, String name, String descriptor, String signature, String[] exceptions) {
    MethodVisitor next = super.visitMethod(access, name, descriptor, signature, exceptions);
    boolean isGate = (access & Opcodes.ACC_PUBLIC) != 0 && isGate(name, descriptor);
    return isGate ? new Prober(next, name, descriptor) : next;
  }

  private boolean isGate(String method, String descriptor) {
    if (kind == Kind.REFLECTION) {
      return method.equals("get")
          || method.startsWith("set") && descriptor.startsWith("(" + OBJECT);
    } else if (kind == Kind.HANDLES) {
      return method.endsWith("Getter") || method.endsWith("Setter") || method.endsWith("VarHandle");
    } else if (kind == Kind.OFFSETS) {
      return method.endsWith("FieldOffset");
    } else if (kind == Kind.UPDATER) {
      return method.equals("newUpdater");
    } else if (kind == Kind.SETTINGS) {
      return SETTING_SETTERS.contains(method);
    }
    return WRITES_ONE_KEY.contains(method) || WRITES_ANY_KEY.contains(method);
  }

  /** Adds the probes to one method. */
  private final class Prober extends MethodVisitor {
    private static final int LARGEST_PROBE = 4;

    private final String method;
    private final String descriptor;

    Prober(MethodVisitor next, String method, String descriptor) {
      super(Opcodes.ASM9, next);
      this.method = method;
      this.descriptor = descriptor;
    }

    @Override
    public void visitCode() {
      super.visitCode();
      if (kind == Kind.HANDLES) {
        boolean isByName = descriptor.startsWith("(" + CLASS);
        loadArguments(isByName ? 3 : 2);
        super.visitInsn(method.endsWith("Getter") ? Opcodes.ICONST_0 : Opcodes.ICONST_1);
        report("lookUp", LOOKUP + (isByName ? CLASS + STRING : FIELD) + "Z");
      } else if (kind == Kind.OFFSETS) {
        super.visitVarInsn(Opcodes.ALOAD, 1);
        report("offset", FIELD);
      } else if (kind == Kind.UPDATER) {
        loadArguments(1);
        super.visitVarInsn(Opcodes.ALOAD, Type.getArgumentCount(descriptor) - 1);
        pushCaller();
        report("updater", CLASS + STRING + CLASS);
      }
    }

    @Override
    public void visitInsn(int opcode) {
      if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
        beforeReturn();
      }
      super.visitInsn(opcode);
    }

    @Override
    public void visitFieldInsn(int opcode, String holder, String name, String type) {
      if (kind == Kind.SETTINGS && opcode == Opcodes.PUTSTATIC && holder.equals(owner)) {
        if (method.equals("setProperties")) {
          super.visitInsn(Opcodes.DUP);
          report("propertiesReplaced", OBJECT);
        } else if (method.equals("setDefault")) {
          reportSetting(name);
        }
      }
      super.visitFieldInsn(opcode, holder, name, type);
    }

    @Override
    public void visitMethodInsn(
        int opcode, String holder, String name, String type, boolean isInterface) {
      if (kind == Kind.SETTINGS && STREAM_SETTERS.containsKey(name)) {
        reportSetting(STREAM_SETTERS.get(name));
      }
      super.visitMethodInsn(opcode, holder, name, type, isInterface);
    }

    @Override
    public void visitMaxs(int maxStack, int maxLocals) {
      super.visitMaxs(maxStack + LARGEST_PROBE, maxLocals);
    }

    private void beforeReturn() {
      if (kind == Kind.REFLECTION && method.equals("get")) {
        super.visitInsn(Opcodes.DUP);
        loadArguments(1);
        report("fieldRead", OBJECT + FIELD);
      } else if (kind == Kind.REFLECTION) {
        loadArguments(2);
        pushCaller();
        report("fieldWritten", FIELD + OBJECT + CLASS);
      } else if (kind == Kind.PROPERTIES) {
        loadArguments(1);
        if (WRITES_ONE_KEY.contains(method)) {
          super.visitVarInsn(Opcodes.ALOAD, 1);
        } else {
          super.visitInsn(Opcodes.ACONST_NULL);
        }
        report("propertyWritten", OBJECT + OBJECT);
      }
    }

    /** The new value is on top of the stack. */
    private void reportSetting(String field) {
      super.visitInsn(Opcodes.DUP);
      super.visitLdcInsn(Type.getObjectType(owner));
      super.visitLdcInsn(field);
      report("settingWritten", OBJECT + CLASS + STRING);
    }

    /** The receiver counts as the first. All must be references. */
    private void loadArguments(int count) {
      for (int slot = 0; slot < count; slot++) {
        super.visitVarInsn(Opcodes.ALOAD, slot);
      }
    }

    /** The JVM allows this only in a method that the JDK marks as {@code CallerSensitive}. */
    private void pushCaller() {
      String reflection = "jdk/internal/reflect/Reflection";
      super.visitMethodInsn(
          Opcodes.INVOKESTATIC, reflection, "getCallerClass", "()" + CLASS, false);
    }

    private void report(String name, String parameters) {
      String gates = Type.getInternalName(Gates.class);
      super.visitMethodInsn(Opcodes.INVOKESTATIC, gates, name, "(" + parameters + ")V", false);
    }
  }
}
