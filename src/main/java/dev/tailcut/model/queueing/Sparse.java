package dev.tailcut.model.queueing;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.data.DMatrixSparseCSC;
import org.ejml.data.DMatrixSparseTriplet;
import org.ejml.ops.DConvertMatrixStruct;
import org.ejml.sparse.csc.CommonOps_DSCC;

/** Builds EJML's sparse matrices from entries and blocks, and adds the few operations that it lacks. */
public final class Sparse {
    private final DMatrixSparseTriplet entries;

    public Sparse(int rows, int columns) {
        entries = new DMatrixSparseTriplet(rows, columns, 16);
    }

    /** Adds a value to an entry. Values added at the same place are summed. */
    public Sparse add(int row, int column, double value) {
        if (value != 0) {
            entries.addItem(row, column, value);
        }
        return this;
    }

    public Sparse add(int firstRow, int firstColumn, double factor, DMatrixSparseCSC block) {
        for (int column = 0; column < block.numCols; column++) {
            for (int i = block.col_idx[column]; i < block.col_idx[column + 1]; i++) {
                add(firstRow + block.nz_rows[i], firstColumn + column, factor * block.nz_values[i]);
            }
        }
        return this;
    }

    public DMatrixSparseCSC build() {
        DMatrixSparseCSC matrix = DConvertMatrixStruct.convert(entries, (DMatrixSparseCSC) null);
        CommonOps_DSCC.duplicatesAdd(matrix, null);
        return matrix;
    }

    public static DMatrixSparseCSC of(double[]... rows) {
        return DConvertMatrixStruct.convert(new DMatrixRMaj(rows), (DMatrixSparseCSC) null, 0);
    }

    public static DMatrixSparseCSC ones(int rows) {
        var column = new Sparse(rows, 1);
        for (int row = 0; row < rows; row++) {
            column.add(row, 0, 1);
        }
        return column.build();
    }

    public static DMatrixRMaj dense(DMatrixSparseCSC matrix) {
        return DConvertMatrixStruct.convert(matrix, (DMatrixRMaj) null);
    }

    public static DMatrixSparseCSC product(DMatrixSparseCSC left, DMatrixSparseCSC right) {
        return CommonOps_DSCC.mult(left, right, null);
    }

    public static DMatrixSparseCSC kronecker(DMatrixSparseCSC left, DMatrixSparseCSC right) {
        var product = new Sparse(left.numRows * right.numRows, left.numCols * right.numCols);
        for (int column = 0; column < left.numCols; column++) {
            for (int i = left.col_idx[column]; i < left.col_idx[column + 1]; i++) {
                product.add(left.nz_rows[i] * right.numRows, column * right.numCols, left.nz_values[i], right);
            }
        }
        return product.build();
    }

    /** Returns the Kronecker sum: the generator of two independent chains that run side by side. */
    public static DMatrixSparseCSC kroneckerSum(DMatrixSparseCSC left, DMatrixSparseCSC right) {
        return CommonOps_DSCC.add(
                1,
                kronecker(left, CommonOps_DSCC.identity(right.numRows)),
                1,
                kronecker(CommonOps_DSCC.identity(left.numRows), right),
                null,
                null,
                null);
    }

    /** Adds {@code factor * vector * matrix} to {@code sum}. */
    public static void addProduct(double factor, double[] vector, DMatrixSparseCSC matrix, double[] sum) {
        int[] starts = matrix.col_idx;
        int[] rows = matrix.nz_rows;
        double[] values = matrix.nz_values;
        for (int column = 0, i = 0; column < matrix.numCols; column++) {
            double total = 0;
            for (int end = starts[column + 1]; i < end; i++) {
                total += vector[rows[i]] * values[i];
            }
            sum[column] += factor * total;
        }
    }

    public static double[] product(double[] vector, DMatrixSparseCSC matrix) {
        double[] product = new double[matrix.numCols];
        addProduct(1, vector, matrix, product);
        return product;
    }

    public static double[] rowSums(DMatrixSparseCSC matrix) {
        return CommonOps_DSCC.sumRows(matrix, null).data;
    }

    public static double[] diagonal(DMatrixSparseCSC matrix) {
        double[] diagonal = new double[matrix.numCols];
        Arrays.setAll(diagonal, i -> matrix.unsafe_get(i, i));
        return diagonal;
    }
}
