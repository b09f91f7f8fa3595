package dev.tailcut.files.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.TimingWindow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TimingsTest {
    @TempDir
    Path directory;

    @Test
    void aRowForEachCopyInMilliseconds() {
        var timing = new RequestTiming(
                17,
                1_204_310_000,
                0,
                true,
                List.of(
                        new CopyTiming(1, 1_204_400_000, 9_820_400, Outcome.OK, 1, 1),
                        new CopyTiming(4, 1_204_410_000, 5_000, Outcome.CANCELLED, 1, 2)));

        assertThat(TraceCsv.rows(List.of(timing), KindTable.EMPTY))
                .isEqualTo("17,1204.310,b2,1204.400,9.820,ok,other\n17,1204.310,b5,1204.410,0.005,cancelled,other\n");
    }

    @Test
    void theWindowKeepsTheNewestAndCountsWhatAReaderMissed() {
        var window = new TimingWindow(4);
        LongStream.range(0, 10).forEach(number -> window.add(timing(number)));

        TimingWindow.Batch batch = window.readFrom(1);

        assertThat(batch.timings()).extracting(RequestTiming::request).containsExactly(6L, 7L, 8L, 9L);
        assertThat(batch.overwritten()).isEqualTo(5);
        assertThat(window.readFrom(batch.next()).timings()).isEmpty();
    }

    @Test
    void theWindowGivesTheLatenciesOfTheNewestRequestsThatHaveOne() {
        var window = new TimingWindow(4);
        assertThat(window.latenciesSince(0)).isEmpty();
        assertThat(window.readFrom(0, 2).timings()).isEmpty();
        for (long i = 1; i <= 6; i++) {
            window.add(new RequestTiming(i, i, i == 5 ? RequestTiming.NO_LATENCY : i * 1_000_000_000, true, List.of()));
        }

        assertThat(window.latenciesSince(0)).containsExactly(3, 4, 6);
        assertThat(window.latenciesSince(4)).containsExactly(4, 6);
        assertThat(window.readFrom(0, 2).timings())
                .extracting(RequestTiming::request)
                .containsExactly(5L, 6L);
    }

    @ParameterizedTest
    @CsvSource({"0, 2048", "131072, 4096", "500000, 8192", "100000000, 16384"})
    void theWindowGrowsAsFarAsItIsAllowedTo(int spareBytes, int kept) {
        var window = new TimingWindow(TimingWindow.DEFAULT_CAPACITY, new Semaphore(spareBytes)::tryAcquire);
        List<RequestTiming> oneCopyEach =
                LongStream.range(0, 40_000).mapToObj(i -> varied(10 * i + 1)).toList();

        oneCopyEach.subList(0, kept).forEach(window::add);
        assertThat(window.snapshot()).isEqualTo(oneCopyEach.subList(0, kept));

        oneCopyEach.subList(kept, 40_000).forEach(window::add);
        assertThat(window.snapshot()).isEqualTo(oneCopyEach.subList(40_000 - kept, 40_000));
    }

    @ParameterizedTest
    @ValueSource(ints = {64, TimingWindow.DEFAULT_CAPACITY})
    void aReaderBesideTwoWritersSeesEveryRecordWholeOrCountsIt(int capacity) {
        var window = new TimingWindow(capacity);
        Runnable odd = () -> LongStream.range(0, 100_000).forEach(i -> window.add(varied(2 * i + 1)));
        Runnable even = () -> LongStream.range(0, 100_000).forEach(i -> window.add(varied(2 * i)));
        var writers = CompletableFuture.allOf(CompletableFuture.runAsync(odd), CompletableFuture.runAsync(even));
        var seen = new HashSet<Long>();
        long missed = 0;
        long cursor = 0;
        for (boolean last = false; !last; ) {
            last = writers.isDone();
            TimingWindow.Batch batch = window.readFrom(cursor);
            batch.timings().forEach(timing -> {
                assertThat(seen.add(timing.request())).isTrue();
                assertThat(timing).isEqualTo(varied(timing.request()));
            });
            missed += batch.overwritten();
            cursor = batch.next();
        }

        assertThat(seen.size() + missed).isEqualTo(200_000);
    }

    @Test
    void anEarlierRunAndAFullFileAreMovedAside() throws IOException {
        Path file = Files.writeString(directory.resolve("trace.csv"), "an earlier run");
        Path previous = directory.resolve("trace.csv.1");
        var window = new TimingWindow(16);

        try (var trace = RecordFile.following(window, new Kinds(), file, TraceCsv.HEADER.length() + 1)) {
            assertThat(previous).hasContent("an earlier run");
            window.add(timing(1));
            await().until(() -> Files.readAllLines(file).size() == 2);
            window.add(timing(2));
            assertThat(trace.dropped()).isZero();
        }

        assertThat(previous).hasContent(TraceCsv.HEADER + TraceCsv.rows(List.of(timing(1)), KindTable.EMPTY));
        assertThat(file).hasContent(TraceCsv.HEADER + TraceCsv.rows(List.of(timing(2)), KindTable.EMPTY));
    }

    @Test
    void aFullDiskCostsRecordsAndCountsThem() throws IOException {
        assumeTrue(Files.exists(Path.of("/dev/full")));
        var window = new TimingWindow(16);
        try (var trace = RecordFile.following(window, new Kinds(), Path.of("/dev/full"), 1)) {
            window.add(timing(1));
            window.add(timing(2));

            await().until(() -> trace.dropped() == 2);
        }
    }

    /** No two fields are alike, and there are up to nine copies, so that the ring of words also runs out first. */
    private static RequestTiming varied(long number) {
        int small = (int) number;
        List<CopyTiming> copies = IntStream.range(0, small % 10)
                .mapToObj(i -> new CopyTiming(
                        small + i,
                        number << 20,
                        -number - i,
                        Outcome.values()[i % Outcome.values().length],
                        small + 1,
                        small + 2))
                .toList();
        return new RequestTiming(number, number << 21, number - 1, number % 3 == 0, (int) (number % 33), copies);
    }

    private static RequestTiming timing(long number) {
        return new RequestTiming(number, 0, 0, true, List.of(new CopyTiming(0, 0, 1_000_000, Outcome.OK, 1, 1)));
    }
}
