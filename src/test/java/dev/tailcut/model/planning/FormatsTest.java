package dev.tailcut.model.planning;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FormatsTest {
    @ParameterizedTest
    @CsvSource({"2.17e-19, 0 ms", "-3e-17, 0 ms", "0, 0 ms", "2.17e-5, 0.0217 ms", "1200, 1200 s", "3.21e20, 3.21e20 s"
    })
    void aTimeHasNoRunOfZeros(double seconds, String text) {
        assertThat(Formats.time(seconds)).isEqualTo(text);
    }

    @ParameterizedTest
    @CsvSource({"2.17e-16, 2.17e-16", "0, 0", "0.00125, 0.00125", "250000, 250000"})
    void norHasANumber(double value, String text) {
        assertThat(Formats.number(value)).isEqualTo(text);
    }
}
