package io.github.quancurrent.spark;

import io.github.quancurrent.Format;
import java.util.List;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.types.AbstractDataType;
import org.apache.spark.sql.types.DataTypes;
import scala.collection.immutable.Seq;

/** {@code qc_merge_agg(sketch[, k])}. */
final class MergeAggregate extends SketchAggregate {
  static final String NAME = "qc_merge_agg";
  private static final long serialVersionUID = 1;

  /** Public because Catalyst copies expressions by reflection. */
  public MergeAggregate(Seq<Expression> arguments, int mutableOffset, int inputOffset) {
    super(arguments, mutableOffset, inputOffset);
  }

  @Override
  GroupAggregate copy(Seq<Expression> arguments, int mutableOffset, int inputOffset) {
    return new MergeAggregate(arguments, mutableOffset, inputOffset);
  }

  @Override
  List<AbstractDataType> requiredTypes() {
    return List.of(DataTypes.BinaryType);
  }

  @Override
  int defaultK() {
    return Group.K_OF_FIRST_INPUT;
  }

  /** Classic bytes would round the accuracy of a foreign sketch down to a power of two. */
  @Override
  Group newGroup(int k) {
    return new Group(k, Format.KLL);
  }

  @Override
  public Group update(Group group, InternalRow row) {
    if (input.eval(row) instanceof byte[] bytes) {
      group.addSketch(bytes);
    }
    return group;
  }

  @Override
  public String prettyName() {
    return NAME;
  }
}
