package dev.tailcut.offline.scenario;

import dev.tailcut.files.yaml.Setting;
import java.util.Arrays;
import java.util.List;

/** Reads the vectors and matrices of a scenario. */
final class Matrices {
    /**
     * How far a sum may be from its exact value. Hand-written figures such as three times 0.333 pass, and are then made
     * exact.
     */
    private static final double ROUNDING_TOLERANCE = 2e-3;

    private static final int MAX_ORDER = 200;

    private Matrices() {}

    static List<Double> weights(Setting setting, int count, String each) {
        List<Setting> items = setting.items("a list of weights");
        if (items.size() != count) {
            throw setting.error("expected " + count + " weights, one for each " + each + ", but found " + items.size());
        }
        return shares(setting, items.stream().map(item -> item.atLeast(0)).toList());
    }

    /**
     * Returns the weights scaled to add up to exactly 1. Fails at {@code where} if they are off by more than rounding.
     */
    static List<Double> shares(Setting where, List<Double> weights) {
        double sum = weights.stream().mapToDouble(weight -> weight).sum();
        if (!(Math.abs(sum - 1) <= ROUNDING_TOLERANCE)) {
            throw where.error("the weights add up to " + (float) sum + "; make them add up to 1");
        }
        return weights.stream().map(weight -> weight / sum).toList();
    }

    /** Reads a square matrix of rates. No entry may be negative, except that a generator's diagonal must be. */
    static double[][] rates(Setting setting, boolean generator) {
        List<Setting> rows = setting.items("a square matrix, as a list of rows");
        if (rows.size() > MAX_ORDER) {
            throw setting.error("a matrix may have at most " + MAX_ORDER + " rows");
        }
        var matrix = new double[rows.size()][rows.size()];
        for (int from = 0; from < matrix.length; from++) {
            List<Setting> cells = rows.get(from).items("a row of rates");
            if (cells.size() != matrix.length) {
                throw rows.get(from)
                        .error("expected " + matrix.length + " rates, to make the matrix square, but found "
                                + cells.size());
            }
            for (int to = 0; to < matrix.length; to++) {
                matrix[from][to] = generator && from == to
                        ? cells.get(to).number("a negative rate on the diagonal", rate -> rate < 0)
                        : cells.get(to).atLeast(0);
            }
        }
        return matrix;
    }

    /**
     * Returns the sum of a generator's row and {@code otherRates}, as a share of the size of the row's diagonal entry.
     * A result within floating-point error of 0 is returned as 0.
     */
    static double surplus(double[][] generator, int row, double otherRates) {
        double share = (Arrays.stream(generator[row]).sum() + otherRates) / -generator[row][row];
        return Math.abs(share) <= 1e-9 ? 0 : share;
    }

    static boolean isRounding(double surplus) {
        return Math.abs(surplus) <= ROUNDING_TOLERANCE;
    }
}
