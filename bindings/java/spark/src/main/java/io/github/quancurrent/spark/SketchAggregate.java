package io.github.quancurrent.spark;

import java.util.List;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.types.AbstractDataType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType$;
import scala.collection.immutable.Seq;

/** {@code qc_sketch_agg(column[, k])}. */
class SketchAggregate extends GroupAggregate {
  static final String NAME = "qc_sketch_agg";
  private static final long serialVersionUID = 1;

  /** Public because Catalyst copies expressions by reflection. */
  public SketchAggregate(Seq<Expression> arguments, int mutableOffset, int inputOffset) {
    super(arguments, mutableOffset, inputOffset);
  }

  @Override
  GroupAggregate copy(Seq<Expression> arguments, int mutableOffset, int inputOffset) {
    return new SketchAggregate(arguments, mutableOffset, inputOffset);
  }

  @Override
  List<AbstractDataType> requiredTypes() {
    return List.of(NumericType$.MODULE$);
  }

  @Override
  int defaultK() {
    return Arguments.DEFAULT_K;
  }

  @Override
  final Object result(Group group) {
    return group.toKll();
  }

  @Override
  public final DataType dataType() {
    return DataTypes.BinaryType;
  }

  @Override
  public String prettyName() {
    return NAME;
  }
}
