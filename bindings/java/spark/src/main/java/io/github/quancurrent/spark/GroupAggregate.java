package io.github.quancurrent.spark;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.analysis.TypeCheckResult;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.aggregate.TypedImperativeAggregate;
import org.apache.spark.sql.types.AbstractDataType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.IntegralType$;
import scala.collection.immutable.IndexedSeq;
import scala.collection.immutable.Seq;

/**
 * An aggregate that collects its first argument in a {@link Group}. Its last argument, which is
 * optional, is k.
 */
abstract class GroupAggregate extends TypedImperativeAggregate<Group>
    implements FunctionCall, Serializable {
  private static final long serialVersionUID = 1;

  @SuppressWarnings("serial") // Scala's sequences and Catalyst's expressions are serializable.
  private final Seq<Expression> arguments;

  @SuppressWarnings("serial")
  final Expression input;

  private final int mutableOffset;
  private final int inputOffset;

  /** Evaluated on first use, since the arguments may still be unresolved in the constructor. */
  private transient Integer k;

  GroupAggregate(Seq<Expression> arguments, int mutableOffset, int inputOffset) {
    this.arguments = arguments;
    this.input = arguments.head();
    this.mutableOffset = mutableOffset;
    this.inputOffset = inputOffset;
  }

  abstract GroupAggregate copy(Seq<Expression> arguments, int mutableOffset, int inputOffset);

  /** The types of the arguments before k. */
  abstract List<AbstractDataType> requiredTypes();

  abstract int defaultK();

  Group newGroup(int k) {
    return new Group(k);
  }

  /** The result for a group that is not empty. */
  abstract Object result(Group group);

  private Optional<Expression> kArgument() {
    return arguments.size() > requiredTypes().size()
        ? Optional.of(arguments.last())
        : Optional.empty();
  }

  @Override
  public final List<AbstractDataType> argumentTypes() {
    List<AbstractDataType> types = new ArrayList<>(requiredTypes());
    kArgument().ifPresent(given -> types.add(IntegralType$.MODULE$));
    return types;
  }

  @Override
  public Optional<String> problem() {
    return kArgument().flatMap(Arguments::kProblem);
  }

  @Override
  public final Group createAggregationBuffer() {
    if (k == null) {
      k = kArgument().map(Arguments::k).orElse(defaultK());
    }
    return newGroup(k);
  }

  @Override
  public Group update(Group group, InternalRow row) {
    Object value = input.eval(row);
    if (value instanceof Number number) {
      group.add(number.doubleValue());
    } else if (value != null) {
      group.add(((Decimal) value).toDouble());
    }
    return group;
  }

  @Override
  public final Group merge(Group group, Group other) {
    group.addPartial(other.toPartial());
    return group;
  }

  @Override
  public final Object eval(Group group) {
    return group.isEmpty() ? null : result(group);
  }

  @Override
  public final byte[] serialize(Group group) {
    return group.toPartial();
  }

  @Override
  public final Group deserialize(byte[] partial) {
    return Group.ofPartial(partial);
  }

  @Override
  public final boolean nullable() {
    return true;
  }

  @Override
  public final TypeCheckResult checkInputDataTypes() {
    return check();
  }

  @Override
  public final Seq<Expression> children() {
    return arguments;
  }

  @Override
  public final int mutableAggBufferOffset() {
    return mutableOffset;
  }

  @Override
  public final int inputAggBufferOffset() {
    return inputOffset;
  }

  @Override
  public final GroupAggregate withNewChildrenInternal(IndexedSeq<Expression> children) {
    return copy(children, mutableOffset, inputOffset);
  }

  @Override
  public final GroupAggregate withNewMutableAggBufferOffset(int offset) {
    return copy(arguments, offset, inputOffset);
  }

  @Override
  public final GroupAggregate withNewInputAggBufferOffset(int offset) {
    return copy(arguments, mutableOffset, offset);
  }

  @Override
  public final List<Object> fields() {
    return List.of(arguments, mutableOffset, inputOffset);
  }

  @Override
  public final boolean equals(Object other) {
    return isSameCall(other);
  }

  @Override
  public final int hashCode() {
    return fields().hashCode();
  }
}
