import java.io.PrintStream;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import org.wltea.analyzer.core.IKSegmenter;
import org.wltea.analyzer.core.Lexeme;

/** Prints IK's terms for each line of a file, as they are written there: TEXT. */
class CutWithIk {
    public static void main(String[] arguments) throws Exception {
        PrintStream out = new PrintStream(System.out, true, "UTF-8");
        for (String line : Files.readAllLines(Path.of(arguments[0]))) {
            IKSegmenter segmenter = new IKSegmenter(new StringReader(line), true);
            for (Lexeme term; (term = segmenter.next()) != null; ) {
                out.print(line.substring(term.getBeginPosition(), term.getEndPosition()) + " ");
            }
            out.println();
        }
    }
}
