import com.hankcs.hanlp.HanLP;
import com.hankcs.hanlp.dictionary.DynamicCustomDictionary;
import com.hankcs.hanlp.seg.Segment;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Prints HanLP's terms for each line of a file: TEXT [DICTIONARY]. */
class SegmentLines {
    public static void main(String[] arguments) throws Exception {
        Segment segment = HanLP.newSegment();
        if (arguments.length > 1) {
            segment.enableCustomDictionary(new DynamicCustomDictionary(arguments[1]));
        }
        PrintStream out = new PrintStream(System.out, true, "UTF-8");
        for (String line : Files.readAllLines(Path.of(arguments[0]))) {
            segment.seg(line).forEach(term -> out.print(term + " "));
            out.println();
        }
    }
}
