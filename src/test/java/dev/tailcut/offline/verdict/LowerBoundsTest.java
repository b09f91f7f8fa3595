package dev.tailcut.offline.verdict;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.model.trace.History;
import dev.tailcut.model.trace.RecordedCopy;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LowerBoundsTest {
    @Test
    void aHedgedLogGivesBackTheMeanOfOneCopy() {
        var random = new SplittableRandom(7);
        List<RecordedCopy> logged = IntStream.range(0, 20_000)
                .mapToObj(i -> {
                    double first = random.nextExponential();
                    double second = 1 + random.nextExponential();
                    return new RecordedCopy(1, i, i, Math.min(first, second), first < second, 0, 200, null, "a", "");
                })
                .toList();

        var requests = new Requests(new History(logged, List.of("b1"), false, false), Set.of(), Routing.DEFAULT);

        assertThat(logged.stream().mapToDouble(RecordedCopy::seconds).sum()).isLessThan(17_000);
        assertThat(IntStream.range(0, requests.count())
                        .mapToDouble(i -> requests.get(i).seconds())
                        .sum())
                .isCloseTo(20_000, withinPercentage(4));
    }
}
