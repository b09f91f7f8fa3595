package dev.tailcut.offline.report;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TableTest {
    @Test
    void rowsThatReadAlikeShowOnceAndKeepTheirStar() {
        var table = new Table("plan", "p99");
        table.row("a", "1");
        table.row("a", "2");
        table.row("a", "1").starIf(true);
        table.row("a", "2");

        assertThat(table.toText().lines()).containsExactly("plan  p99", "a *     1", "a       2");
    }
}
