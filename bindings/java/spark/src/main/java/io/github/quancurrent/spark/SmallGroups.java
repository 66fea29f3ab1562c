package io.github.quancurrent.spark;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Bytes and answers for groups of so few values that a sketch would keep them all.
 *
 * <p>Making a native sketch costs more than everything else that such a group needs. The results
 * here must equal the library's, which {@code GroupIT} checks.
 */
final class SmallGroups {
  /** Past this size the native sort repays the cost of a sketch. */
  private static final int MAX_SIZE = 1024;

  /** The relative distance within which the library takes {@code phi * size} for an integer. */
  private static final double TOLERANCE = 0x1p-51;

  // Apache's compact DoublesSketch: a preamble, then count, min and max, then the values.
  private static final byte PREAMBLE_LONGS = 2;
  private static final byte SERIAL_VERSION = 3;
  private static final byte FAMILY = 8;
  private static final byte READ_ONLY_COMPACT_ORDERED = 2 | 8 | 16;
  private static final int FAMILY_OFFSET = 2;
  private static final int K_OFFSET = 4;
  private static final int COUNT_OFFSET = 8;
  private static final int VALUES_OFFSET = 32;

  private SmallGroups() {}

  static boolean isSmall(long count, int k) {
    return count <= MAX_SIZE && count < 2L * k;
  }

  /** The classic bytes of the first {@code size} values, which it sorts in place. */
  static byte[] serialize(double[] values, int size, int k) {
    Arrays.sort(values, 0, size);
    ByteBuffer out = littleEndian(new byte[VALUES_OFFSET + size * Double.BYTES]);
    out.put(PREAMBLE_LONGS).put(SERIAL_VERSION).put(FAMILY).put(READ_ONLY_COMPACT_ORDERED);
    out.putShort((short) k).putShort((short) 0);
    out.putLong(size).putDouble(values[0]).putDouble(values[size - 1]);
    for (int i = 0; i < size; i++) {
      out.putDouble(values[i]);
    }
    return out.array();
  }

  /** Adds the values of a partial aggregate to a group if they are few, and says whether it did. */
  static boolean unpack(byte[] partial, Group into) {
    ByteBuffer in = littleEndian(partial);
    int k = Short.toUnsignedInt(in.getShort(K_OFFSET));
    if (in.get(FAMILY_OFFSET) != FAMILY || !isSmall(in.getLong(COUNT_OFFSET), k)) {
      return false;
    }
    for (in.position(VALUES_OFFSET); in.hasRemaining(); ) {
      into.add(in.getDouble());
    }
    return true;
  }

  /** The inclusive quantiles of the first {@code size} values, which it sorts in place. */
  static double[] quantiles(double[] values, int size, double[] phis) {
    Arrays.sort(values, 0, size);
    double[] answers = new double[phis.length];
    for (int i = 0; i < phis.length; i++) {
      answers[i] = values[Math.max(position(phis[i], size), 1) - 1];
    }
    return answers;
  }

  /** Rounds {@code phi * size} up, unless only rounding error keeps it from being an integer. */
  private static int position(double phi, int size) {
    double target = phi * size;
    double nearest = Math.rint(target);
    boolean isInteger = Math.abs(Math.fma(phi, size, -nearest)) < TOLERANCE * nearest;
    return (int) (isInteger ? nearest : Math.ceil(target));
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
