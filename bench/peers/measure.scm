; The commands `answers` and `serve` of ocaml/measure.ml, over `queries`.
; A block is a pair, or an improper list after a tag such as |<1>3|, which ends in its arity.
; A string is a symbol with its quotes.

; The final states. The occurs check on the last binding walks each answer once.
(define (search n goal answer)
  (take n (suspend ((fresh (other) (goal answer) (== other (list answer))) empty-state))))

(define (show answer)
  (define numbers '())
  (define (block tag fields)
    (printf "~a(" tag)
    (term (car fields))
    (for-each (lambda (field) (display " ") (term field)) (cdr fields))
    (display ")"))
  (define (fields arity rest)
    (if (= arity 1) (list rest) (cons (car rest) (fields (- arity 1) (cdr rest)))))
  (define (tagged text rest)
    (let split ([at 1])
      (if (char=? (string-ref text (- at 1)) #\>)
          (block (substring text 0 at)
                 (fields (string->number (substring text at (string-length text))) rest))
          (split (+ at 1)))))
  (define (tag? t) (and (symbol? t) (char=? (string-ref (symbol->string t) 0) #\<)))
  (define (term t)
    (cond [(var? t)
           (unless (assq t numbers) (set! numbers (cons (cons t (length numbers)) numbers)))
           (printf "_~a" (cdr (assq t numbers)))]
          [(number? t) (printf "#~a" t)]
          [(symbol? t) (display (symbol->string t))]
          [(tag? (car t)) (tagged (symbol->string (car t)) (cdr t))]
          [else (block "<0>" (list (car t) (cdr t)))]))
  (term answer)
  (newline))

; In no scope of the search, so each state has its own binding for it.
(define (answers n goal)
  (let ([answer (var (new-scope))])
    (for-each (lambda (st) (show (walk* answer (state-S st)))) (search n goal answer))))

(define (cpu-seconds)
  (let ([now (current-time 'time-process)])
    (+ (time-second now) (* 1e-9 (time-nanosecond now)))))

(define (serve n goal)
  (let ([least (read)])
    (unless (eof-object? least)
      (collect (collect-maximum-generation))
      (let ([start (cpu-seconds)])
        (let batches ([before 0])
          (let ([batch (+ 1 (quotient before 2))])
            (do ([i 0 (+ i 1)]) ((= i batch)) (search n goal (var (new-scope))))
            (let ([elapsed (- (cpu-seconds) start)])
              (if (< elapsed least)
                  (batches (+ before batch))
                  (printf "~a 0\n" (/ elapsed (+ before batch))))))))
      (flush-output-port)
      (serve n goal))))

(let ([args (command-line-arguments)])
  (apply (if (equal? (car args) "serve") serve answers) (cdr (assoc (cadr args) queries))))
