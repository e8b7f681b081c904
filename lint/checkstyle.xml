<?xml version="1.0"?>
<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN"
  "https://checkstyle.org/dtds/configuration_1_3.dtd">
<!-- Layout is the formatter's job. These are the checks that catch mistakes. -->
<module name="Checker">
  <property name="charset" value="UTF-8"/>
  <module name="NewlineAtEndOfFile"/>
  <module name="LineLength">
    <property name="max" value="100"/>
  </module>
  <module name="TreeWalker">
    <module name="AvoidStarImport"/>
    <module name="UnusedImports"/>
    <module name="OuterTypeFilename"/>
    <module name="OneTopLevelClass"/>
    <module name="TypeName"/>
    <module name="MethodName"/>
    <module name="MemberName"/>
    <module name="ConstantName"/>
    <module name="ParameterName"/>
    <module name="LocalVariableName"/>
    <module name="ModifierOrder"/>
    <module name="NeedBraces">
      <property name="allowSingleLineStatement" value="true"/>
    </module>
    <module name="EmptyCatchBlock"/>
    <module name="EmptyStatement"/>
    <module name="EqualsHashCode"/>
    <module name="CovariantEquals"/>
    <module name="FallThrough"/>
    <module name="MissingSwitchDefault"/>
    <module name="StringLiteralEquality"/>
    <module name="SimplifyBooleanExpression"/>
    <module name="SimplifyBooleanReturn"/>
    <module name="NoFinalizer"/>
    <module name="UpperEll"/>
    <module name="MissingJavadocType">
      <property name="scope" value="package"/>
      <property name="tokens" value="INTERFACE_DEF, CLASS_DEF"/>
      <property name="id" value="documentedTypes"/>
    </module>
    <module name="SuppressionXpathSingleFilter">
      <property name="id" value="documentedTypes"/>
      <property name="query" value="//OBJBLOCK//*"/>
    </module>
    <module name="RegexpSinglelineJava">
      <property name="format" value="printStackTrace\("/>
      <property name="message" value="Name the cause in one line instead."/>
    </module>
  </module>
</module>
