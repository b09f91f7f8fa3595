package dev.tailcut.live.proxy.safety;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.live.proxy.backend.Backend;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Answers in, findings out, in virtual time. */
class CopySafetyTest {
    private static final Kind LINKS = new Kind(1, "GET /links/{id}");
    private static final int SHAPE = 7;
    private static final int NEW_SHAPE = -1;

    private final List<String> log = new ArrayList<>();
    private final Random random = new Random(1);
    private boolean fixed;
    private final CopySafety safety = new CopySafety(() -> fixed, log::add);
    private List<Backend> backends = TestBackends.numbered(4);
    private long nowNanos;

    @ParameterizedTest
    @CsvSource({"2, 2, 400", "4, 2, 400", "4, 3, 400", "3, 3, 400", "4, 2, 500", "4, 3, 500"})
    void aRequestThatWorksOnceStopsBeingCopiedAndItsKindsOtherShapesDoNot(int count, int copies, int secondUse) {
        backends = TestBackends.numbered(count);
        int copied = 0;
        while (safety.allowsCopies(SHAPE, LINKS, nowNanos) && copied++ < 100) {
            race(SHAPE, copies, (copy, backend) -> head(copy == 0 ? 302 : secondUse));
        }

        assertThat(copied).isLessThanOrEqualTo(secondUse == 500 ? 24 : count == 2 ? 6 : 4);
        assertThat(causes()).containsExactly(Finding.Cause.COPIES_DISAGREE);
        assertThat(log).singleElement().asString().contains(LINKS.name(), "no longer copied");
        assertThat(safety.allowsCopies(NEW_SHAPE, LINKS, nowNanos)).isTrue();
    }

    @Test
    void tokensInThePathStopTheWholeKindButForShapesThatAreKnownToAgree() {
        for (int i = 0; i < 10; i++) {
            race(SHAPE, 2, (copy, backend) -> head(200));
        }
        for (int token = 100; token < 106; token++) {
            race(token, 2, (copy, backend) -> head(302, "Location", "/" + copy));
        }

        assertThat(safety.allowsCopies(NEW_SHAPE, LINKS, nowNanos)).isFalse();
        assertThat(safety.allowsCopies(SHAPE, LINKS, nowNanos)).isTrue();
        assertThat(log).singleElement().asString().contains("redirect target");
    }

    @Test
    void copiesAreTriedAgainAfterAPauseThatGrowsAndAFixedPlanIsOnlyWarned() {
        BiFunction<Integer, Backend, HttpResponse> once =
                (copy, backend) -> copy == 0 ? head(200, "Set-Cookie", "a=1") : head(200);
        for (int i = 0; i < 6; i++) {
            race(SHAPE, 2, once);
        }
        nowNanos += MINUTES.toNanos(5);
        assertThat(safety.allowsCopies(SHAPE, LINKS, nowNanos)).isTrue();
        assertThat(causes()).isEmpty();

        race(SHAPE, 2, once);
        nowNanos += MINUTES.toNanos(19);
        assertThat(safety.allowsCopies(SHAPE, LINKS, nowNanos)).isFalse();

        fixed = true;
        race(SHAPE, 2, once);
        assertThat(safety.allowsCopies(SHAPE, LINKS, nowNanos)).isTrue();
        assertThat(safety.findings(nowNanos)).singleElement().matches(Finding::copied);
    }

    @ParameterizedTest
    @CsvSource({
        "2, 2, 200, 404",
        "4, 2, 200, 404",
        "4, 3, 200, 404",
        "8, 2, 200, 404",
        "4, 2, 404, 200",
        "4, 3, 301, 302"
    })
    void oneBackendThatDisagreesIsNamedUntilItMendsAndCopiesGoOn(int count, int copies, int usual, int odd) {
        backends = TestBackends.numbered(count);
        Backend faulty = backends.get(1);
        for (int i = 0; i < 500; i++) {
            race(SHAPE, copies, (copy, backend) -> head(backend.equals(faulty) ? odd : usual));
            assertThat(safety.allowsCopies(SHAPE, LINKS, nowNanos)).isTrue();
        }
        assertThat(safety.findings(nowNanos)).extracting(Finding::backend).containsExactly(faulty);

        for (int i = 0; i < 24; i++) {
            race(SHAPE, copies, (copy, backend) -> head(usual));
        }

        assertThat(causes()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.1, 0.3, 0.7, 1})
    void fewAnswersAreCutShortBeforeSuchRequestsAreNoLongerCopied(double share) {
        int wrong = 0;
        for (int i = 0; i < 1_000 && safety.allowsCopies(SHAPE, LINKS, nowNanos); i++) {
            boolean cut = random.nextDouble() < share;
            wrong += cut && !safety.trustsOnlyFirstCopy(SHAPE, LINKS) ? 1 : 0;
            race(SHAPE, 2, (copy, backend) -> sized(cut && copy == 1 ? 5_000 : 10_000));
        }

        assertThat(wrong).isBetween(1, 3);
        assertThat(causes()).containsExactly(Finding.Cause.COPIES_DISAGREE);
        assertThat(log).singleElement().asString().contains("in length");
        nowNanos += TimeUnit.MINUTES.toNanos(6);
        assertThat(safety.allowsCopies(SHAPE, LINKS, nowNanos)).isTrue();
        assertThat(safety.trustsOnlyFirstCopy(SHAPE, LINKS)).isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "50000, 49000, ETag, W/1, W/1, false",
        "50000, 49000, ETag, 1, 2, false",
        "50000, 49999, ETag, 1, 1, true",
        "50000, 30000, ETag, 1, 2, true",
        "50000, 9000, Content-Encoding, br, gzip, false",
        "200, 20, Server, a, a, false"
    })
    void onlySomeLengthsDisagree(int first, int second, String field, String ofFirst, String ofSecond, boolean cut) {
        race(SHAPE, 2, (copy, backend) -> {
            HttpResponse head = sized(copy == 0 ? first : second);
            head.headers().add(field, copy == 0 ? ofFirst : ofSecond);
            return head;
        });

        assertThat(safety.trustsOnlyFirstCopy(SHAPE, LINKS)).isEqualTo(cut);
    }

    @Test
    void aRequestThatWorksOnceIsNoticedAtOneAddressToo() {
        backends = Collections.nCopies(2, backends.get(0));
        for (int i = 0; i < 3; i++) {
            race(SHAPE, 2, (copy, backend) -> head(copy == 0 ? 302 : 400));
        }

        assertThat(safety.allowsCopies(SHAPE, LINKS, nowNanos)).isFalse();
    }

    @Test
    void aFailedPreconditionBesideARangeIsNoDisagreementAndEarnsNoTrust() {
        for (int i = 0; i < 100; i++) {
            race(SHAPE, 2, (copy, backend) -> head(copy == 0 ? 206 : 412));
        }

        assertThat(causes()).isEmpty();
        assertThat(safety.isUsuallyAgreed(SHAPE, LINKS, 412)).isFalse();
    }

    @Test
    void aShapeThatSpansKindsIsLoggedOnceMoreWhenItsKindIsNamed() {
        fixed = true;
        Answer.Marks none = Answer.Marks.of(head(200));
        for (int i = 0; i < 40; i++) {
            List<Answer> answers = List.of(
                    new Answer(backends.get(i % 4), 302, none, 0, true, 0, 1),
                    new Answer(backends.get((i + 1) % 4), 400, none, 0, true, 0, 1));
            safety.compare(SHAPE, i >= 10 && i % 2 == 0 ? LINKS : Kind.OTHER, answers, nowNanos);
        }

        assertThat(log).hasSize(2).last().asString().contains(LINKS.name());
    }

    @Test
    void chanceFailuresValidatorsAndCookieValuesAreNoDisagreement() {
        int[] statuses = {200, 200, 200, 304, 206, 500, 503, 429};
        for (int i = 0; i < 5_000; i++) {
            boolean raceWithAWrite = random.nextInt(25) == 0;
            race(
                    SHAPE,
                    2 + i % 2,
                    (copy, backend) -> head(
                            raceWithAWrite && copy == 0 ? 404 : statuses[random.nextInt(statuses.length)],
                            "Set-Cookie",
                            "id=" + random.nextInt()));
        }

        assertThat(log).isEmpty();
    }

    @Test
    void agreementOnA404CoversTheKindButNoOtherRefusalNorAShapeThatDisagreed() {
        race(SHAPE, 2, (copy, backend) -> head(copy == 0 ? 200 : 404));
        for (int slug = 100; slug < 124; slug++) {
            race(slug, 2, (copy, backend) -> head(404));
        }

        assertThat(safety.isUsuallyAgreed(NEW_SHAPE, LINKS, 404)).isTrue();
        assertThat(safety.isUsuallyAgreed(NEW_SHAPE, LINKS, 400)).isFalse();
        assertThat(safety.isUsuallyAgreed(SHAPE, LINKS, 404)).isFalse();
    }

    @Test
    void aBanCoversTheKindsNewShapesOutlastsACrawlerAndEndsWhenTheBackendDropsIt() {
        safety.answered(1, LINKS, false, nowNanos);
        safety.answered(SHAPE, LINKS, true, nowNanos);
        for (int crawled = 100; crawled < 100_000; crawled += 7) {
            safety.answered(crawled, Kind.OTHER, false, nowNanos);
        }
        safety.answered(1, LINKS, false, nowNanos);
        assertThat(IntStream.of(1, SHAPE, NEW_SHAPE).mapToObj(shape -> safety.allowsCopies(shape, LINKS, nowNanos)))
                .containsExactly(true, false, false);
        assertThat(safety.allowsCopies(SHAPE, Kind.OTHER, nowNanos)).isFalse();

        for (int i = 0; i < 1_000; i++) {
            safety.answered(SHAPE, LINKS, false, nowNanos);
        }

        assertThat(safety.allowsCopies(SHAPE, LINKS, nowNanos)).isTrue();
        assertThat(causes()).isEmpty();
    }

    private List<Finding.Cause> causes() {
        return safety.findings(nowNanos).stream().map(Finding::cause).toList();
    }

    /** Sends the copies to backends at random. Each answers by the copy's number, from 0. */
    private void race(int shape, int copies, BiFunction<Integer, Backend, HttpResponse> respond) {
        var chosen = new ArrayList<>(backends);
        Collections.shuffle(chosen, random);
        var answers = new ArrayList<Answer>();
        for (int copy = 0; copy < copies; copy++) {
            HttpResponse head = respond.apply(copy, chosen.get(copy));
            safety.answered(shape, LINKS, false, nowNanos);
            answers.add(new Answer(
                    chosen.get(copy),
                    head.status().code(),
                    Answer.Marks.of(head),
                    HttpUtil.getContentLength(head, 0L),
                    true,
                    nowNanos,
                    nowNanos + 1));
        }
        safety.compare(shape, LINKS, answers, nowNanos);
    }

    private static HttpResponse sized(int bytes) {
        return head(200, "Content-Length", "" + bytes);
    }

    private static HttpResponse head(int status) {
        return new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(status));
    }

    private static HttpResponse head(int status, String field, String value) {
        HttpResponse head = head(status);
        head.headers().add(field, value);
        return head;
    }
}
