package io.github.quancurrent.spark;

import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.catalyst.analysis.TypeCheckResult;
import org.apache.spark.sql.catalyst.expressions.ImplicitCastInputTypes;
import org.apache.spark.sql.types.AbstractDataType;
import scala.Product;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;

/** What Catalyst asks of each of our expressions, and would get from a Scala case class. */
interface FunctionCall extends Product, ImplicitCastInputTypes {
  /** The constructor's arguments, from which Catalyst compares, hashes and copies expressions. */
  List<Object> fields();

  /** The type of each argument that was given. */
  List<AbstractDataType> argumentTypes();

  /** What is wrong with the constant arguments, if anything. Their types have been checked. */
  Optional<String> problem();

  /** The result for {@code Expression.checkInputDataTypes}, which an interface cannot override. */
  default TypeCheckResult check() {
    TypeCheckResult types = ImplicitCastInputTypes.super.checkInputDataTypes();
    return types.isFailure()
        ? types
        : problem().<TypeCheckResult>map(TypeCheckResult.TypeCheckFailure::new).orElse(types);
  }

  default boolean isSameCall(Object other) {
    return canEqual(other) && fields().equals(((FunctionCall) other).fields());
  }

  @Override
  default Seq<AbstractDataType> inputTypes() {
    return CollectionConverters.asScala(argumentTypes()).toList();
  }

  @Override
  default boolean canEqual(Object other) {
    return other != null && other.getClass() == getClass();
  }

  @Override
  default int productArity() {
    return fields().size();
  }

  @Override
  default Object productElement(int index) {
    return fields().get(index);
  }

  @Override
  default String productPrefix() {
    return getClass().getSimpleName();
  }
}
