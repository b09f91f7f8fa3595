package dev.tailcut.files.yaml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.tailcut.live.config.PoolConfig;
import dev.tailcut.live.config.ServeConfig;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class YamlMergeTest {
    private static final String ANCHORS = """
            x-small: &small {slots: 1, timeout: 1s, backends: [a:1]}
            x-patient: &patient {<<: *small, timeout: 9s}
            """;

    @Test
    void ownKeysBeatMergedOnesAndEarlierMergesBeatLater() {
        List<PoolConfig> pools = read("""
                routes: [{path: /, pool: before}]
                pools:
                  before: {slots: 2, <<: *small}
                  after: {<<: *small, slots: 3}
                  nested: {<<: *patient}
                  listed: {<<: [{slots: 4}, *patient, *small]}
                """).pools();

        assertThat(pools)
                .extracting(pool -> pool.name() + " " + pool.settings().slots() + " "
                        + pool.settings().timeout())
                .containsExactly("before 2 PT1S", "after 3 PT1S", "nested 1 PT9S", "listed 4 PT9S");
    }

    @Test
    void everyPoolMayMergeTheSameDefaults() {
        String pools = IntStream.range(0, 100)
                .mapToObj(i -> "  p" + i + ": {<<: *small}\n")
                .collect(Collectors.joining());

        assertThat(read("routes: [{path: /, pool: p0}]\npools:\n" + pools).pools())
                .hasSize(100);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            pools: {a: {<<: small}} | c.yaml:3: pools.a.<<: expected a mapping to merge
            pools: {a: {<<: *small, <<: *patient}} | merge several as in <<: [*a, *b]
            pools: {a: {<<: *small, slots: 1, slots: 2}} | pools.a.slots: the key is given twice
            pools: {a: {'<<': *small}} | unknown key
            pools:\u00a0a: b: c | line 3 has a no-break space
            pools: {a: &a {<<: *a}} | check its aliases
            pools: {a: {backends: [a:1], <<: {slots: 0}}} | c.yaml:3: pools.a.slots: expected
            """)
    void aMistakeIsNamed(String yaml, String message) {
        assertThatThrownBy(() -> read(yaml)).hasMessageContaining(message);
    }

    @Test
    void mergesThatExpandExponentiallyAreRefused() {
        String levels = IntStream.range(1, 12)
                .mapToObj(i -> "x-%d: &m%d {<<: [%s]}\n".formatted(i, i, ("*m" + (i - 1) + ",").repeat(10)))
                .collect(Collectors.joining());

        assertThatThrownBy(() -> read("x-0: &m0 {}\n" + levels + "<<: *m11")).hasMessageContaining("check its aliases");
    }

    private static ServeConfig read(String yaml) {
        return ServeConfig.read(YamlFile.parse("c.yaml", ANCHORS + yaml));
    }
}
